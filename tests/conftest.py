def pytest_addoption(parser):
    parser.addoption("--renew-baselines", action="store_true", help="accept the present figures as the baselines")
