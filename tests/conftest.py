import os

os.environ.pop("PYTHONUNBUFFERED", None)  # the programs that tests start must buffer their output, as users' do


def pytest_addoption(parser):
    parser.addoption("--renew-baselines", action="store_true", help="accept the present figures as the baselines")
