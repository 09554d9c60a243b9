import os
import shutil
import subprocess
import xml.etree.ElementTree as ElementTree

import pytest

import aff


def texts(svg):
    return [element.text for element in ElementTree.fromstring(svg).findall(".//{*}text")]


@pytest.fixture
def pictures(monoid):
    theory, A, m, u = monoid.theory, monoid.A, monoid.m, monoid.u
    odd = theory.op("a $b_%{", A, A)
    verdict = theory.prove(u @ m >> m >> odd, m >> odd)
    return [(m >> odd).draw(direction="down"), verdict.draw(), verdict.draw_proof(), verdict.draw_egraph()]


def tool(name, variable):
    if not shutil.which(name) and variable not in os.environ:
        pytest.skip(f"{name} is not installed")
    return name


def test_things_show_in_a_notebook(monoid):
    theory, A, m, u = monoid.theory, monoid.A, monoid.m, monoid.u
    assert texts((m @ A >> m)._repr_svg_()).count("m") == 2
    assert "unit_left" in texts(theory.prove(u @ A >> m, A)._repr_svg_())
    assert theory.prove(aff.swap(A, A) >> m, m)._repr_svg_() is None
    assert any("#1 = term" in text for text in texts((u @ A >> m).draw_egraph()._repr_svg_()))
    assert "H" in texts(aff.circuit('include "stdgates.inc"; qubit q; h q;')._repr_svg_())


def test_names_and_styles(monoid):
    theory, A = monoid.theory, monoid.A
    B = theory.atom("a * <b>")
    assert {"f [0] & g", "a * <b>"} <= set(texts(theory.op("f [0] & g", A, B).draw().svg()))
    styled = theory.op("eta", aff.I, A, shape="triangle", colour="#123456", label=r"\eta").draw()
    assert "η" in texts(styled.svg()) and "#123456" in styled.svg() and r"\eta" in styled.tikz()
    with pytest.raises(aff.InputError, match="the shapes are"):
        theory.op("eta", aff.I, A, shape="star")


def test_graphviz_reads_the_dot(pictures):
    for picture in pictures:
        command = [tool("dot", "AFF_REQUIRE_GRAPHVIZ"), "-Tsvg"]
        svg = subprocess.run(command, input=picture.dot(), capture_output=True, text=True, check=True).stdout
        assert any("a $b_%{" in text for text in texts(svg))


def test_latex_reads_the_tikz(pictures, tmp_path):
    for number, picture in enumerate(pictures):
        picture.save(tmp_path / f"{number}.tex")
        assert picture.tikz().strip() in (tmp_path / f"{number}.tex").read_text(encoding="utf-8")
        command = [tool("pdflatex", "AFF_REQUIRE_LATEX"), "-halt-on-error", f"{number}.tex"]
        subprocess.run(command, cwd=tmp_path, capture_output=True, check=True)
        assert (tmp_path / f"{number}.pdf").exists()


def test_saving_takes_only_picture_formats(monoid, tmp_path):
    with pytest.raises(aff.InputError, match=r"\.svg"):
        monoid.m.draw().save(tmp_path / "theory.aff")
    with pytest.raises(FileNotFoundError):
        monoid.m.draw().save(tmp_path / "absent" / "m.svg")
    assert list(tmp_path.iterdir()) == []
