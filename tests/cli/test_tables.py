"""Manifests and kernel files, as people and their programs write them."""
from pathlib import Path

import numpy as np
import pytest
from support import deblur, kernel_of, refused, rows_of, small_picture


def jobs_of(text):
    """What a manifest's rows are taken for: the first shot, the output and the blurs."""
    small_picture("a.png", side=24), small_picture("b.png", side=24)
    deblur("psf", "-d", 1, "k.csv")
    Path("jobs.csv").write_text(text)
    deblur("restore", "-n", 1, "--no-align", "--manifest", "jobs.csv", "--csv", "runs.csv")
    return [(row["picture"], row["output"], row["blurs"]) for row in rows_of("runs.csv")]


@pytest.mark.parametrize("text, blurs", [
    ("output,input,blur,iso\no.png,a.png,disk 4,800", "disk 4"),
    ("output;input;blur;frame\no.png;a.png;gaussian 2;7", "gaussian 2"),
    ("input,result,blur\na.png,o.png,disk 4", "disk 4"),
    ("Source File,Blur,Destination\na.png,disk 4,o.png", "disk 4"),
    ("outdoor,output,inspector,shot,blur_score,blur\nyes,o.png,the lab,a.png,0.7,disk 4", "disk 4"),
    ("output notes,shot,output,blur\nb.png was better,a.png,o.png,disk 4", "disk 4"),
    ("shot,outname,blur\na.png,o.png,disk 4", "disk 4"),
    ("output,shot,kernel\no.png,a.png,k.csv", "kernel k.csv"),
    ("output,left,right,blur\no.png,a.png,b.png,disk 4 + disk 2", "disk 4 + disk 2"),
    ("output,shot,other,blur\no.png,a.png,b.png,disk 4 + disk 2", "disk 4 + disk 2"),
    ("output,shots and blurs\no.png,disk 4,a.png,motion 5,30,b.png", "disk 4 + motion 5,30"),
    ("Jobs of Monday, second try\n\no.png,a.png,-m 5,30", "motion 5,30"),
], ids=repr)
def test_the_header_decides_what_a_column_is(text, blurs):
    assert jobs_of(text) == [("a.png", "o.png", blurs)]


@pytest.mark.parametrize("text, place", [
    ("o.png,a.png,disk 4,800", "line 1, column 4"),
    ("output,input,blur\no.png,a.png,disk 4,800", "line 2, column 4"),
    ("output,input,blur\n\no.png,a.png,disk,4", "line 3, column 3"),
    ("output,input,blur\no.png,a.png,soft", "line 2, column 3"),
    ("output,input,blur,original\no.png,a.png,auto,b.png", "line 2, column 4"),
    ("output,input,blur,tried\no.png,a.png,disk 4,disk 3", "line 2, column 4"),
    ("input,target,blur\na.png,o.png,disk 4", "line 1: column 1"),
    ("output,input,output 2,blur\no.png,a.png,p.png,disk 4", "line 1: columns 1 and 3"),
], ids=repr)
def test_an_ambiguous_manifest_is_refused_with_the_place(text, place):
    Path("jobs.csv").write_text(text)
    assert place in refused("restore", "--manifest", "jobs.csv")


KERNEL = np.array([[0, 1, 2, 1, 1], [1, 3, 5, 3, 2], [2, 5, 9, 6, 3], [1, 3, 6, 4, 2], [0, 1, 2, 2, 1]]) / 66


def table(header, labels, separator=","):
    return "\n".join([header, *(separator.join([label, *map(str, row)]) for label, row in zip(labels, KERNEL))])


QUOTED = [f'"{number}"' for number in range(1, 6)]


@pytest.mark.parametrize("text", [
    table('"","V1","V2","V3","V4","V5"', QUOTED),
    table('"";"V1";"V2";"V3";"V4";"V5"', QUOTED, ";").replace(".", ","),
    table('"V1" "V2" "V3" "V4" "V5"', QUOTED, " "),
    table(",V1,V2,V3,V4,V5", "12345"),
    table(",0,1,2,3,4", "01234"),
    table(",-2,-1,0,1,2", ["-2", "-1", "0", "1", "2"]),
    table("Row,a,b,c,d,e", ["r1", "r2", "r3", "r4", "r5"]),
], ids=["write.csv", "write.csv2", "write.table", "unquoted", "pandas", "coordinates", "named rows"])
def test_the_labels_of_a_kernels_rows_are_no_weights(text):
    Path("k.csv").write_text(text)
    assert kernel_of("-k", "k.csv") == pytest.approx(KERNEL)


@pytest.mark.parametrize("header", ["", "id,a,b,c,d,e"])
def test_row_numbers_that_could_be_weights_are_refused(header):
    Path("k.csv").write_text(table(header, "12345"))
    assert "column 1" in refused("psf", "-k", "k.csv", "out.csv")


@pytest.mark.parametrize("column", [0, 4])
def test_an_emptied_column_is_zeros_and_said_so(column):
    Path("k.csv").write_text("\n".join(",".join("" if x == column else str(value) for x, value in enumerate(row)) for row in KERNEL))
    assert "empty columns" in deblur("psf", "-k", "k.csv", "out.csv").stderr
    expected = KERNEL * (np.arange(5) != column)
    assert np.loadtxt("out.csv", delimiter=",") == pytest.approx(expected / expected.sum())


def test_a_spreadsheets_padding_around_a_square_kernel_is_none_of_it():
    Path("k.csv").write_text("\n".join("," + ",".join(map(str, row)) + ",," for row in KERNEL))
    assert deblur("psf", "-k", "k.csv", "out.csv").stderr == ""
    assert np.loadtxt("out.csv", delimiter=",") == pytest.approx(KERNEL)
