"""Matrices as NumPy, Python, MATLAB, R, Markdown and LaTeX print them, rewritten as plain lines of numbers."""

import re

_LIST = re.compile(r"(?<![\w\]])[\[{](\s*[-+(.\dNnIi](?:[-+\d\s.,;eij()]|nan|inf)*)[\]}]", re.I)
_WRAPPING = re.compile(r"""[\[\]{}"']|\b(?:\w+\.)?(?:array|tensor|matrix)\(|\b(?:dtype|device|grad_fn)=[^,)]*""", re.I)
_NUMBER = re.compile(r"(?<![\w.])\d[\d.]*")
_SCALE = re.compile(r"^[ \t]*1\.?0*e([-+]?\d+) *\*[ \t]*$", re.M)
_TUPLE = re.compile(r"(?:\bc)?\((\s*-?\d[-+\d.e]*(?:,\s*-?\d[-+\d.e]*){2,})\)")  # a pair is a complex number
# What starts each group of columns, where a matrix is too wide for the screen.
_COLUMNS = re.compile(r"^[ \t]*Columns? \d+(?: (?:through|to|and) \d+)?:?[ \t]*$|^(?=.*\n *\[1,\])", re.M)
_FULL_LINE = 55  # characters; NumPy wraps before 75
_RULE = re.compile(r"^(?=.*(?:---|===))[-=+|: \t]+$", re.M)
_BOX = dict.fromkeys(range(0x2500, 0x2580), "-") | dict.fromkeys(map(ord, "│┃║┆"), "|")
_PANDAS_FOOTER = re.compile(r"^(?:\[\d+ rows x \d+ columns\]|(?:(?:Name|Length): .*, )?dtype: \w+)\s*\Z", re.M)
_SHORTENED = "the printout leaves values out, where it has '...'; save the array itself"


def as_table(text: str) -> str:
    """`text` without the marks of a printout. Any other text is left as it is."""
    if re.search("[│┃║]", text[:4096]):
        text = re.sub(r"(?m)^-[-|]+$", "|---|", text.translate(_BOX))
    footer = _PANDAS_FOOTER.search(text, max(len(text) - 200, 0))
    text = text[: footer.start()] if footer else text
    if footer and "..." in text:
        raise ValueError(_SHORTENED)
    head = text[:4096]
    if _COLUMNS.search(head) or "[,1]" in head:
        text = _side_by_side(text)
    if _SCALE.search(head):  # MATLAB's common factor holds for all numbers below it
        top, *pieces = _SCALE.split(text)
        scaled = zip(pieces[::2], pieces[1::2], strict=True)
        text = top + "".join(re.sub(r"(?<!\S)-?\d[\d.]*(?=i?(?!\S))", rf"\g<0>e{n}", below) for n, below in scaled)
    if _TUPLE.search(head):
        text = listed if (listed := _from_lists(bracketed := _TUPLE.sub(r"[\1]", text))) != bracketed else text
    if re.search(r"&.*\\\\", head):
        text = re.sub(r"(?m)^ *\\(begin|end|\w+rule|hline).*|\\\\.*|\$", "", text).replace("&", ";")
    if re.search(r"^ *\[1\] ", head, re.M) and not re.search(r"^ *\[2\] ", head, re.M):  # R's vector
        text = re.sub(r"^ *\[1\] |\n *\[(?!1\])\d+\](?= )", "", text, flags=re.M)
    if rule := _RULE.search(head):
        text = _RULE.sub("", re.sub(r"(?m)^ *\||\| *$", "", text) if rule[0][0] in "|+" else text)
    return _from_lists(text) if re.search(r"[\[{]\s*(np\.|[-+(.\d])", head) else text


def _side_by_side(text: str) -> str:
    top, *groups = _COLUMNS.split(text)
    if len(re.findall(r"Columns? 1\b|\[,1\]", text)) > 1:
        groups = ["\n".join(groups)]  # several matrices
    lines = [[line for line in group.split("\n") if len(groups) == 1 or line.strip(" >")] for group in groups]
    if len(set(map(len, lines))) > 1:
        raise ValueError("it is a printout whose groups of columns differ in their number of rows")
    return re.sub(r"\[,\d+\]|\[\d+,\]", "", top + "\n".join(map(" ".join, zip(*lines, strict=True))))


def _rows(content: str, is_assigned: bool) -> list[str]:
    """A semicolon ends a row. So does a line's end, unless a long row was wrapped there."""
    content = re.sub(r"(?<=[\d.]) *([-+]) *(?=[\d.]+(?:e[-+]\d+)?j)|(?<=\d) ([-+]) (?=[\d.])", r"\1\2", content)
    is_long = len(content.strip().split("\n")[0]) > _FULL_LINE or ",\n" in content
    is_wrapped = is_long and ";" not in content and not is_assigned
    rows = [content] if is_wrapped else re.split(r"[;\n]", content)
    return ["\t".join(row.replace(",", " ").split()) for row in rows if row.strip()]


def _from_lists(original: str) -> str:
    """Each innermost list is a row, and the words before it are its label."""
    text = re.sub(r"np\.\w+\d\(([^()]*)\)", r"\1", re.sub(r"(?<=[\d,;\[]) *\.\.\.\n(?! *\[)", " ", original))
    pieces = _LIST.split(re.sub(r"(?<=[\d;]) +%.*", "", text))
    between, lists = pieces[::2], pieces[1::2]
    outside = re.sub(r"(?m)^\s*[#%].*", "", "\n".join(between))
    if len(_NUMBER.findall(" ".join(lists[:99]))) <= max(len(_NUMBER.findall(outside[:9999])), len(lists[:99])):
        return original  # the brackets belong to names or titles
    if any("..." in content for content in lists) or re.search(r"(?m)^ *\.\.\.,?$", outside):
        raise ValueError(_SHORTENED)
    if re.search(r"reshape\(|\bn(row|col) *=", outside):
        raise ValueError("it is code that reshapes a list; run it, and save the array")
    words = [[_WRAPPING.sub("", line).strip(" \t,;()=:") for line in piece.split("\n")] for piece in between]
    if any(len(_NUMBER.findall(lines[-1])) > 1 and not lines[-1].startswith(("#", "%")) for lines in words[:-1]):
        raise ValueError("it holds lists in brackets beside other numbers, as a CSI log does; save a table of gains")
    are_labelled, lines = len(lists) > 1 and all(lines[-1] for lines in words[:-1]), []
    for piece, (*above, label), content in zip(between, words, lists, strict=False):
        rows = _rows(content, is_assigned=piece.rstrip().endswith("=") and ",\n" not in content)
        lines += [*filter(None, above), *[""] * bool(re.search(r"\n\s*\n|\]\s*,?\s*\[", piece))]
        lines += [f"{label}:\t{rows[0]}"] if are_labelled and len(rows) == 1 else [*filter(None, [label]), *rows]
    return "\n".join([*lines, *words[-1]])
