import pytest
from workflows import Workflow

MARKUP = "res<img src=x onerror=alert(1)>&amp;"


@pytest.fixture(scope="session")
def smoke(tmp_path_factory):
    """The whole workflow on the smoke grid, in a hostile setting.

    The folder has spaces and accents, a config value holds markup, and 8 jobs share an empty matplotlib cache.
    """
    workflow = Workflow(tmp_path_factory.mktemp("smoke") / "thèse de Zoë", {"results_dir": MARKUP})
    workflow.environment["MPLCONFIGDIR"] = str(workflow.folder / "empty cache")
    workflow.environment["HETOFDM_BRIEF"] = "1"
    workflow.output = workflow.run(cores=8)
    workflow.results, workflow.figures = workflow.folder / MARKUP, workflow.folder / "figures/smoke"
    return workflow
