"""The package inside someone else's program."""

import pickle
import subprocess
import sys

import numpy as np
import pytest

import symdescent as sd
from tests.support.gallery import ANALYZE, SOLVE

WORK = "f = 4x^2-4xy+2y^2\nx0 = (2, 3)\nphi0(t) = 32t^2 - 32t + 11\nalpha0 = 2"
_READS_IT_BACK = """
import pickle, sys
import symdescent as sd
sd.solve("q x^2 + sqrt(7) y^2", "1,1", steps=1)  # So that it numbers its roots in another order.
for result, text, data in pickle.load(sys.stdin.buffer):
    assert (result.text(), result.json()) == (text, data), text
"""


def results(folder):
    yield from (sd.solve(f, start, **options) for f, start, options in SOLVE.values())
    yield from (sd.analyze(f, **options) for f, options in ANALYZE.values())
    yield sd.analyze("x+y", subject_to="x^2+y^2<=3, y>=0")
    yield sd.solve(sd.Quadratic(np.diag(np.arange(1.0, 71))), np.ones(70))
    yield from (sd.search("x^4-3x", (0, 2)), sd.derive("kantorovich"), sd.check(WORK))
    (folder / "s.toml").write_text(sd.generate(2))
    yield from (sd.sheet(folder / "s.toml"), sd.check("x1 = (0, 0)", sheet=folder / "s.toml"))


def test_every_result_can_be_pickled_for_another_process(tmp_path):
    stored = []
    for result in results(tmp_path):
        fresh = pickle.loads(pickle.dumps(result))
        stored += [(one, result.text(), result.json()) for one in (fresh, result)]
    done = subprocess.run(
        [sys.executable, "-c", _READS_IT_BACK], input=pickle.dumps(stored), capture_output=True
    )
    assert done.returncode == 0, done.stderr.decode()[-3000:]


def test_a_refusal_can_be_pickled():
    with pytest.raises(sd.InputError) as raised:
        sd.solve("x^2+(y", "1,1")
    assert pickle.loads(pickle.dumps(raised.value)).place == raised.value.place


@pytest.mark.parametrize("size", ["1/4", "3", "1e-200"])
@pytest.mark.parametrize("objective", ["x^2+2y^2", "x^4+e^(-y^2)"])
def test_the_hosts_numpy_settings_change_nothing(objective, size):
    def everything():
        run = sd.solve(
            objective, "1,1", step_size=size, steps=700, arithmetic="float", pictures=True
        )
        return run.json(), run.html(), run.latex(), run.markdown()

    usual = everything()
    with np.errstate(all="raise"):
        assert everything() == usual
        assert set(np.geterr().values()) == {"raise"}


def test_an_iterate_of_any_length_has_a_repr():
    last = sd.solve("x^2+10y^2+z^2/3+xy", "1,2,3", steps=9, arithmetic="exact").iterates[-1]
    assert last.x[0].q > 10**4300 and len(repr(last)) < 500


def test_a_short_command_loads_no_numpy():
    program = (
        "import symdescent as sd, sys; sd.solve('x^2+2y^2', '1,1').latex(); "
        "print('numpy' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", program]).strip() == b"False"
