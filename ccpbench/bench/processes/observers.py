"""Calls the plugins' `ccpbench_run_event` through pluggy. One that raises stops no other."""

from types import SimpleNamespace
from typing import Any

import pluggy

from ccpbench import hookspecs
from ccpbench.core.contracts.events import RunEvent
from ccpbench.core.support.errors import note


class EventHook:
    """pluggy ends a call at the first exception, so each observer gets a guard."""

    def __init__(self, plugins: pluggy.PluginManager) -> None:
        # In pluggy's order, which registering them one by one keeps.
        self._observers = plugins.hook.ccpbench_run_event.get_hookimpls()
        self._reached = False
        self._culprit: pluggy.HookImpl | None = None
        self._assemble()

    def __call__(self, event: RunEvent) -> None:
        self._reached, self._culprit = False, None
        try:
            self._hook(event=event)
        except Exception as error:
            wrappers = [found for found in self._observers if found.wrapper or found.hookwrapper]
            if not wrappers:
                raise
            # If one fails to yield, it is pluggy that raises, and no culprit is known.
            for culprit in [self._culprit] if self._culprit else wrappers:
                self._drop(culprit, error)
            if not self._reached:
                self(event)

    def _assemble(self) -> None:
        manager = pluggy.PluginManager("ccpbench")
        manager.add_hookspecs(hookspecs)
        for position, observer in enumerate(self._observers):
            manager.register(self._stand_in(observer), name=str(position))
        self._hook = manager.hook.ccpbench_run_event

    def _stand_in(self, observer: pluggy.HookImpl) -> SimpleNamespace:
        def call(event: RunEvent) -> Any:
            return observer.function(*(event for _ in observer.argnames))

        def plain(event: RunEvent) -> Any:
            self._reached = True
            try:
                return call(event)
            except Exception as error:
                self._drop(observer, error)
                return None

        def wrapping(event: RunEvent) -> Any:
            try:
                return (yield from call(event))
            except Exception:
                # It then passes through the wrappers further out, which are not to blame.
                self._culprit = self._culprit or observer
                raise

        mark = hookspecs.hookimpl(wrapper=observer.wrapper, hookwrapper=observer.hookwrapper)
        wraps = observer.wrapper or observer.hookwrapper
        return SimpleNamespace(ccpbench_run_event=mark(wrapping if wraps else plain))

    def _drop(self, observer: pluggy.HookImpl, error: Exception) -> None:
        self._observers.remove(observer)
        self._assemble()
        plugin = observer.plugin_name.rpartition(":")[0]
        note(f"The observer in {plugin} raised {error!r}, and is not called again.")
