"""Keys take effect one by one, in the order in which they were typed.

Textual hands a key to the focused widget and acts on it only when it has bubbled back up. Keys
that arrive together, as over a slow link, would all go to where the focus was at the first: the
letters of a filter would be taken for commands.
"""

from textual import events
from textual.app import App
from textual.widget import AwaitMount
from textual.widgets import Input

_AS_LATIN = str.maketrans(
    "йцукенгшщзфывапролдячсмитьЙЦУКЕНГШЩЗФЫВАПРОЛДЯЧСМИТЬ",
    "qwertyuiopasdfghjklzxcvbnmQWERTYUIOPASDFGHJKLZXCVBNM",
)
"""The same keys in the Russian layout, which many users of these devices have switched on."""


async def act_on(app: App[None], event: events.Key | events.Paste) -> None:
    screen = app.screen
    if not screen.is_mounted:
        # The key before has opened it.
        await AwaitMount(screen, [screen])
    focused = screen.focused or screen.focus_next()
    if isinstance(event, events.Paste):
        typed = " ".join(event.text.splitlines())
    else:
        typed = event.character or "" if event.is_printable else ""
    if isinstance(focused, Input) and typed:
        focused.replace(typed, *sorted(focused.selection))
    elif isinstance(event, events.Key):
        bindings = screen.active_bindings
        if found := bindings.get(event.key) or bindings.get(typed.translate(_AS_LATIN)):
            await app.run_action(found.binding.action, found.node)
