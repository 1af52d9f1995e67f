import os
import time
from concurrent.futures import ThreadPoolExecutor

from ccpbench.core.support.streams import STDERR, STDOUT, diverted


def test_diversions_in_several_threads_leave_the_stream_where_it_was(capfd):
    def divert(position):
        time.sleep(0.02 * position)
        with diverted(STDOUT, STDERR):
            time.sleep(0.05)

    with ThreadPoolExecutor() as pool:
        list(pool.map(divert, range(3)))
    os.write(STDOUT, b"here")
    assert capfd.readouterr() == ("here", "")
