"""Labels that are words, such as `step size` or `eigenvalues`."""

from __future__ import annotations

import functools
import re

from symdescent.marking import spelling

_STAR = r"(?:\^?\*|\^?ast|\^?star|opt|best)"
_BY_WORD = [
    (re.compile(pattern), kind)
    for pattern, kind in (
        (
            r"eig(?:en(?:values?|vals)?|s)?(?:\(?(?:of)?[qahAH]\)?)?|spectrum|(?:λ|lambda)(?:s|\d,(?:λ|lambda)?\d(?:,(?:λ|lambda)?\d)*|±|pm)",
            "eigenvalues",
        ),
        (r"(?:smallest|min(?:imum)?|least)eigenvalue|L(?:\([qahAH]\))?", "least"),
        (r"(?:largest|max(?:imum)?|greatest)eigenvalue|M(?:\([qahAH]\))?|l", "greatest"),
        (r"(?:conditionnumber)?(?:κ|kappa|cond)(?:\([qahAH]\))?|conditionnumber", "kappa"),
        (r"(?:convergence)?(?:rate|factor)(?:bound|ofconvergence)?|bound|ρ|rho", "rate"),
        (
            r"(?:fixed)?step(?:size)?limit|(?:α|alpha|t)max|(?:max(?:imum)?|largestconvergent)step(?:size)?",
            "step_limit",
        ),
        (r"(?:step(?:size)?|α|alpha)?range", "step_range"),
        (rf"(?:best|optimal)(?:fixed)?(?:step(?:size)?|alpha|α)|(?:α|alpha|t){_STAR}", "best_step"),
        (r"(?:numberof)?(?:steps|iterations)(?:forgap|needed)?|n", "step_count"),
        (
            r"(?:(?:min|max|optim)i?[mz]?i?[sz]er|argmin|argmax|solution|optimalpoint)S?|S",
            "optimizer",
        ),
        (
            rf"(?:minimum|maximum|optimum|optimal)(?:value)?|f(?:{_STAR}|min|max|\(S\))|(?:min|max)f?",
            "optimum",
        ),
        (
            r"char(?:acteristic)?(?:equation|poly(?:nomial)?)|(?:det|P|χ)?[(|](?:[qahAH]?(?:λ|lambda)\*?i[qahAH]?)[)|]|(?:P|χ)\((?:λ|lambda)\)",
            "characteristic",
        ),
        (r"det(?:erminant)?(?:\(?[qahAH]\)?)?", "determinant"),
        (r"tr(?:ace)?(?:\(?[qahAH]\)?)?", "trace"),
        (r"definite(?:ness)?", "definiteness"),
    )
]
_DESCRIPTIONS = {
    r"step[ _-]?(?:size|length)|step": "alpha",
    r"(?:search |descent )?direction": "d",
    r"(?:start(?:ing)? |initial )?point|iterate|start": "x",
    r"(?:function )?value": "f",
    r"projection|B point": "B",
    r"(?:G )?norm(?: of the G)?": "|g|",
    "G": "G",
    r"H(?: matrix)?|matrix": "H",
}


@functools.lru_cache(maxsize=4096, typed=True)
def spelled_label(label: str) -> tuple[str, str]:
    """The label as a formula, and the kind that it names if it is a word."""
    text = spelling.respelled(label)
    squeezed = re.sub(r"[\s_{}\\-]|\bthe\b", "", text)
    for pattern, kind in _BY_WORD:
        if pattern.fullmatch(squeezed):
            return text, kind
    if squeezed == "slopeequation":
        return "", "slope_equation"
    if exponent := re.fullmatch(r"m(\d+)", squeezed):
        return exponent[1], "exponent"
    if trials := re.fullmatch(r"trials?(?:steps)?(\d*)", squeezed):
        return trials[1], "trials"
    for words, letter in _DESCRIPTIONS.items():
        if described := re.fullmatch(
            rf"(?:{words})(?:[ _]*(\d+)| +(?:is +|at +)?([^\s(].*))?", text
        ):
            number, rest = described[1] or "", described[2]
            if rest and letter in "GH" and re.match(r"at |x|\(", text[1:].strip()):
                return f"{letter}({rest})", ""
            return rest or (f"|g{number}|" if letter == "|g|" else letter + number), ""
    return text, ""
