"""Real deaths, in a forked child, at a chosen statement of the store."""

import itertools
import os
import signal
import sqlite3
import traceback


def killed_at(number, action):
    """Whether `action` was killed, just before its SQL statement of this number, or ended first."""
    if not (child := os.fork()):
        connect, count = sqlite3.connect, itertools.count()

        def trace(statement):
            if next(count) == number:
                os.kill(os.getpid(), signal.SIGKILL)

        def doomed(*arguments, **options):
            database = connect(*arguments, **options)
            database.execute("PRAGMA cache_size = 1")  # so that unfinished work reaches the file
            database.set_trace_callback(trace)
            return database

        sqlite3.connect = doomed
        try:
            action()
        except BaseException:
            traceback.print_exc()
            os._exit(1)
        os._exit(0)
    code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    assert code in (0, -signal.SIGKILL)
    return code != 0
