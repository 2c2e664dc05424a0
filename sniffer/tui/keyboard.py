"""Keys take effect one by one, in the order in which they were typed.

Textual hands a key to the focused widget and acts on it only when it has bubbled back up. Keys
that arrive together, as over a slow link, would all go to where the focus was at the first: the
letters of a filter would be taken for commands.
"""

from textual import events
from textual.app import App
from textual.widgets import Input

_AS_LATIN = str.maketrans(
    "йцукенгшщзфывапролдячсмитьЙЦУКЕНГШЩЗФЫВАПРОЛДЯЧСМИТЬ",
    "qwertyuiopasdfghjklzxcvbnmQWERTYUIOPASDFGHJKLZXCVBNM",
)
"""The same keys in the Russian layout, which many users of these devices have switched on."""


async def act_on(app: App[None], event: events.Key | events.Paste) -> bool:
    """False if it is left for Textual to deal with."""
    focused = app.focused
    if isinstance(event, events.Paste):
        typed = " ".join(event.text.splitlines())
    else:
        typed = event.character or "" if event.is_printable else ""
    if isinstance(focused, Input) and typed:
        focused.replace(typed, *sorted(focused.selection))
        return True
    if isinstance(event, events.Paste):
        return True
    bindings = app.screen.active_bindings
    found = bindings.get(event.key) or bindings.get(typed.translate(_AS_LATIN))
    return found is not None and await app.run_action(found.binding.action, found.node)
