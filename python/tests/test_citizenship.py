"""How the package behaves among other code."""

import doctest
import inspect
import re
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import nbformat
import pytest
from nbclient import NotebookClient

import aff

# Whether the Collatz sequence always ends. The search does not give up on it.
ENDLESS = """
proc half(n: Nat) -> (h: Nat, odd: bit) {
  case n of { 0 -> h = 0; odd = ff | 1 -> h = 0; odd = tt | k + 2 -> (h, odd) = half(k); h = h + 1 }
}
proc triple(n: Nat) { case n of { 0 -> n = 0 | k + 1 -> n = triple(k) + 3 } }
proc collatz(n: Nat) -> () {
  case n of {
    0 -> skip | 1 -> skip
  | k + 2 -> (h, odd) = half(k + 2); case odd of { ff -> collatz(h) | tt -> collatz(triple(h) + 2) }
  }
}
goal ends (n: Nat) -> () { collatz(n) } = { discard n }
"""


def python(code, **options):
    return subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, text=True, **options)


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a POSIX signal")
def test_other_threads_run_during_a_search_and_ctrl_c_stops_it():
    code = f"""
import aff, signal, threading
signal.signal(signal.SIGINT, signal.default_int_handler)
theory = aff.Theory({ENDLESS!r})
threading.Timer(0.1, lambda: print("searching", flush=True)).start()
try:
    print(theory.prove("ends", timeout=3600).verdict)
except KeyboardInterrupt:
    print("interrupted")
print(theory.prove(aff.unfold(aff.Nat) >> aff.fold(aff.Nat), aff.Nat).verdict)
"""
    with python(code) as child:
        try:
            assert child.stdout.readline() == "searching\n"
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=120)[0] == "interrupted\nproved\n"
        finally:
            child.kill()


def test_threads_share_a_theory(monoid):
    theory, A, m, u = monoid.theory, monoid.A, monoid.m, monoid.u

    def work(number):
        f = theory.op(f"f{number}", A, A)
        return theory.lemma(f"l{number}", u @ f >> m, f).verdict, theory.prove(f >> f, f).verdict

    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(work, range(20))) == {("proved", "refuted")}
    assert len(theory.goals) == 20


def test_discopy_and_qiskit_are_optional():
    code = """
import sys
sys.modules.update(discopy=None, qiskit=None)
import aff
print(aff.equal("qubit q;", "qubit r;").verdict, aff.Theory().prove(aff.bit, aff.bit).verdict)
"""
    with python(code) as child:
        assert child.communicate()[0] == "proved proved\n"


def test_the_stubs_describe_the_module(repository, tmp_path):
    # Python gives a native operator a reflected twin, which no caller needs.
    (tmp_path / "allowed").write_text(r".*\.__r(add|matmul|pow|rshift)__")
    command = [sys.executable, "-m", "mypy.stubtest", "aff._aff", "--mypy-config-file", "pyproject.toml"]
    command += ["--allowlist", tmp_path / "allowed"]
    run = subprocess.run(command, cwd=repository / "python", capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stdout


def test_everything_has_a_docstring():
    public = [value for name in aff.__all__ if callable(value := getattr(aff, name))]
    members = [it for kind in public if inspect.isclass(kind) for name, it in vars(kind).items() if name[0] != "_"]
    assert [it for it in public + members if not it.__doc__] == []
    assert doctest.testmod(aff) == (0, 6)


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_examples_of_the_docs_run(page, repository, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```python\n(.*?)```", (repository / page).read_text(encoding="utf-8"), re.DOTALL)
    assert blocks
    exec("\n".join(blocks), {})


def test_the_notebook_goes_from_a_theory_to_a_figure(repository, tmp_path):
    notebook = nbformat.read(repository / "examples/notebook.ipynb", as_version=4)
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/svg+xml" in output.get("data", {}) for output in outputs) >= 4
    assert "tikzpicture" in (tmp_path / "proof.tikz").read_text(encoding="utf-8")
