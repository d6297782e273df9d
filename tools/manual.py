"""What the manual's site needs beyond its Markdown. mkdocs.yml loads this file."""

import inspect
import re
from pathlib import Path

import griffe
from mkdocs.structure.files import File
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexer import RegexLexer
from pygments.token import Comment, Keyword, Name, Number, Operator, String, Text

import cfgcode

GRAMMARS = Path(__file__).resolve().parent.parent / "grammars"
PUBLIC = {
    name: f"{module.__name__}.{name}"
    for module in (cfgcode, cfgcode.graphs)
    for name in module.__all__
    if name not in ("channel", "graphs")  # in a sentence, these are seldom the function and the module
}


class GrammarLexer(RegexLexer):
    tokens = {  # noqa: RUF012
        "root": [
            (r"#%.*|%[a-z]+", Keyword),
            (r"#.*", Comment),
            (r"'[^'\n]*'|\"[^\"\n]*\"", String),
            (r"\b(for|in|if|else|let|at|and|or|not)\b", Keyword),
            (r"[A-Z]\w*", Name.Class),
            (r"\d\w*", Number),
            (r"->|\|", Operator),
            (r"\w+|\s+|.", Text),
        ]
    }


def _grammar_html(source, *_, **__):
    return highlight(source, GrammarLexer(), HtmlFormatter(wrapcode=True))


def on_config(config):
    """Colour the code blocks that are marked `cfg`."""
    fence = {"name": "cfg", "class": "highlight", "format": _grammar_html}
    config.mdx_configs["pymdownx.superfences"] = {"custom_fences": [fence]}


def on_files(files, config):
    """The folder grammars/ is outside the site, so its files become one page."""
    sections = (
        f"## {path.stem}\n\n```cfg\n{path.read_text(encoding='utf-8')}```\n"
        for path in sorted(GRAMMARS.glob("*.cfg"))
    )
    head = "# Shipped grammars\n\nEach of these loads by its name, as in `cfgcode info golay`.\n"
    files.append(File.generated(config, "grammars.md", content="\n".join([head, *sections])))


def on_page_markdown(markdown, **_):
    """Point the links into grammars/ at that page."""
    markdown = re.sub(r"\]\(\.\./grammars/([\w-]+)\.cfg\)", r"](grammars.md#\1)", markdown)
    return re.sub(r"\]\(\.\./grammars/?\)", "](grammars.md)", markdown)


class Reference(griffe.Extension):
    """Adds what cannot be read from the source, and so keeps the docstrings plain for `help()`."""

    def on_package(self, *, pkg, **_):
        for name in cfgcode.__all__:
            if isinstance(kind := getattr(cfgcode, name), type) and cfgcode.Channel in kind.__mro__[1:]:
                _add_constructor(pkg[name].final_target, kind)

    def on_object(self, *, obj, **_):
        """Make a link of each public name in backquotes, unless it is a parameter or a method here."""
        if not obj.docstring or obj.is_module:
            return
        own = {obj.name, *(each.name for each in getattr(obj, "parameters", ()))}
        own.update(obj.members, obj.parent.members if obj.parent.is_class else ())

        def link(match):
            name, member = match[1], match[2] or ""
            return f"[{match[0]}][{PUBLIC[name]}{member}]" if name in PUBLIC.keys() - own else match[0]

        obj.docstring.value = re.sub(r"`(\w+)(\.\w+)?`", link, obj.docstring.value)


def _add_constructor(documented, kind):
    """attrs writes a channel's `__init__` only when the class is made."""
    parameters = (
        griffe.Parameter(
            name,
            annotation=documented[name].annotation,
            kind=griffe.ParameterKind(each.kind.description),
            default=None if each.default is each.empty else repr(each.default),
        )
        for name, each in inspect.signature(kind).parameters.items()
    )
    documented.set_member("__init__", griffe.Function("__init__", parameters=griffe.Parameters(*parameters)))
