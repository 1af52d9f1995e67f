from ccpbench.hookspecs import hookimpl


@hookimpl
def ccpbench_backends():
    return []
