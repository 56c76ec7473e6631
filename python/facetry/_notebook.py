"""The viewer within a notebook."""

import html
from collections.abc import Callable

from ._errors import Error

_LARGEST_PAGE = 64 << 20
"""A notebook stores what it shows, and its editor stalls on more."""


def frame(page: Callable[[], str]) -> str:
    """A frame with the page, which may run scripts but cannot reach the notebook."""
    try:
        text = page()
    except Error as error:
        return f"<pre>{html.escape(str(error))}</pre>"
    if len(text) > _LARGEST_PAGE:
        return '<pre>Too large to show here: save("model.html") writes the viewer as a file.</pre>'
    return (
        f'<div><iframe title="3D model" sandbox="allow-scripts allow-downloads" '
        f'style="width:100%;height:560px;border:0" srcdoc="{html.escape(text)}"></iframe></div>'
    )
