"""Past a limit a file is refused, under a cap on memory and on CPU time."""

import resource

import pytest

ONE = "prefixes: {P: 10.0.0.0/8}\nrouters: {A: {}, B: {}}\nlinks: [[A, B]]\n"
LEVELS = range(1, 12)

TOO_MUCH = {
    "larger than the limit": "#" * 3_000_000,
    "nested deeper than the limit": "a: " + "[" * 200 + "]" * 200,
    "aliases nest deeper than the limit": "a: &a [*a]",
    "the file expands to more than": "a0: &a0 [x]\n"
    + "".join(f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]\n" for n in LEVELS),
    "the variants expand to more than": ONE
    + "title: ${a11}\nparameters:\n  a0: xxxxxxxxxx\n"
    + "".join(f"  a{n}: '{f'${{a{n - 1}}}' * 9}'\n" for n in LEVELS),
    "a parameter refers to itself": ONE + "title: $a\nparameters: {a: $a}\n",
    "more than the limit of 2000": "prefixes: {P: 10.0.0.0/8}\nrouters:\n"
    + "".join(f"  r{n}:\n" for n in range(2001)),
    "max_orders 100000 is out of range": ONE + "max_orders: 100000\n",
    "lockstep 31 is out of range: it must be from 1 to 30": ONE + "lockstep: 31\n",
    "trials, not 1 to 10000": ONE + "steps: [" + "{each_failure: all}, " * 30 + "]\n",
}


def cap():
    resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
    resource.setrlimit(resource.RLIMIT_CPU, (20, 20))


@pytest.mark.parametrize("complaint", TOO_MUCH)
def test_refused(complaint, flaplab, tmp_path):
    (tmp_path / "s.yaml").write_text(TOO_MUCH[complaint])
    done = flaplab("run", "s.yaml", preexec_fn=cap)
    assert done.returncode == 2
    assert complaint in done.stderr
