import pytest

import symdescent as sd
from symdescent.formula.tree import Chain, Name, Numeral, Product, Sum, chain, norm, rebuilt, walk
from symdescent.style import PRESETS, Style
from symdescent.theory.catalogue import THEOREMS
from symdescent.theory.checker import Context, check_theorem
from symdescent.theory.letters import Letters, equal
from symdescent.theory.proof import Case, Cite, Claim


@pytest.mark.parametrize("name", THEOREMS)
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"inner_product": "angle", "step_letter": "t"},
        {"inner_product": "dot", "notation": "bazaraa"},
    ],
    ids=str,
)
def test_every_line_holds_in_every_notation(name, options):
    result = sd.derive(name, **options)
    assert {check.verdict for check in result.checks} == {"holds"}
    for basis, tag in (("symbolic", "  [checked]"), ("cited", "  [cited]")):
        assert result.text().count(tag) == sum(check.basis == basis for check in result.checks)


@pytest.mark.parametrize("preset", PRESETS)
def test_presets_keep_the_letters_apart(preset):
    assert sd.derive("armijo", notation=preset).ok
    assert sd.derive("scaling", notation=preset).ok


def altered(side):
    """The side with its sign changed, doubled, and with each of its outer terms so treated."""
    yield from (-side, Product((Numeral("2"), side)))
    for place, (sign, term) in enumerate(side.terms if isinstance(side, Sum) else ()):
        for other in (("+" if sign == "-" else "-", term), (sign, Product((Numeral("2"), term)))):
            yield Sum([*side.terms[:place], other, *side.terms[place + 1 :]])


def claims_in_context(theorem, letters, monkeypatch):
    seen, proves = [], Context.proves

    def noting(context, claim):
        seen.append((context.copied(), claim))
        return proves(context, claim)

    with monkeypatch.context() as patch:
        patch.setattr(Context, "proves", noting)
        check_theorem(theorem, letters)
    return seen


@pytest.mark.parametrize("name", THEOREMS)
def test_a_changed_sign_or_factor_fails(name, monkeypatch):
    letters = Letters(Style())
    for context, claim in claims_in_context(THEOREMS[name](letters), letters, monkeypatch):
        parts, relations = claim.line.parts, claim.line.relations
        against_zero = len(parts) == 2 and parts[1] == Numeral("0")
        changed = [
            Chain([*parts[:place], side, *parts[place + 1 :]], relations)
            for place, part in enumerate(parts)
            for side in altered(part)
            if part != Numeral("0")
        ]
        # A multiple of a zero is still zero, so there a factor inside must be changed.
        if against_zero or relations[-1:] == ("=",) and parts[-1] == Numeral("0"):
            inner = [
                node for node in walk(parts[0]) if isinstance(node, Name) and node.letter in "gxyα"
            ][-1]
            first = rebuilt(
                parts[0],
                lambda node, inner=inner: (
                    -inner - (letters.b if inner.letter != "α" else 1) if node is inner else None
                ),
            )
            changed = [Chain([first, *parts[1:]], relations)]
        for line in changed:
            assert not context.proves(claim._replace(line=line)), (name, line)


def lines_of(steps):
    for step in steps:
        yield from (
            lines_of(step.steps)
            if isinstance(step, Case)
            else [step.line]
            if isinstance(step, Claim | Cite)
            else []
        )


@pytest.mark.parametrize("name", THEOREMS)
def test_the_printed_lines_are_the_checked_objects(name):
    result = sd.derive(name)
    printed = [block.lines[0][0] for block in result._written().blocks if getattr(block, "tag", "")]
    assert all(
        one is other for one, other in zip(printed, lines_of(result._theorem.proof), strict=True)
    )


def test_the_checker_assumes_nothing_that_it_was_not_told():
    n = Letters(Style())
    u, v, a = n.new_vector("u"), n.new_vector("v"), n.new_matrix("A")

    def proves(line, certificate=None):
        return Context(n).proves(Claim([], line, certificate))

    assert proves(equal(n.inner(u, n.Q * v), n.inner(v, n.Q * u)))
    assert not proves(equal(n.inner(u, a * v), n.inner(v, a * u)))
    assert not proves(equal(n.inner(u, v) ** 2, norm(u) ** 2 * norm(v) ** 2))
    assert proves(chain(n.form(u), "≥", 0))
    assert not proves(chain(n.form(u), ">", 0))
    assert not proves(chain(n.form(u, a), "≥", 0))
    assert not proves(equal(norm(u) / norm(u), 1))
    assert not proves(chain(n.inner(u, v), "≥", 0), n.inner(u, v))


def test_an_unknown_name_gets_a_suggestion():
    with pytest.raises(sd.InputError, match="Did you mean 'kantorovich'"):
        sd.derive("kantorovitch")
