import pytest

import wfopt
from tests.support import written

SAVED = {
    "bare": "10.5,20\n1030,40.25\n",
    "spaces": "  10.5   20\n\n1030 40.25",
    "tabs": "X [m]\tY [m]\n10.5\t20\n1030\t40.25\n",
    "decimal commas": "x;y\r\n10,5;20\r\n1030;40,25\r\n;\r\n",
    "swapped and extra": 'name,Northing,Easting,hub\n"A, north",20,10.5,80\nB,40.25,1030,80\n',
    "title and comments": "Best layout 2024\n# by hand\nx,y\n10.5,20\n# second row\n1030,40.25\n",
    "index": ",0,1\n0,10.5,20\n1,1030,40.25\n".replace(",0,1", ",x,y"),
    "utf-16": "x\ty\n10.5\t20\n1030\t40.25\n".encode("utf-16"),
    "latin-1": "# Ærø\n10.5,20\n1030,40.25\n".encode("latin-1"),
    "kilometres": "x (km),y (km)\n0.0105,0.02\n1.03,0.04025\n",
    "surveyor": "WTG,Hub height,N,E\nT1,100,20,10.5\nT2,100,40.25,1030\n",
    "wkt": "MULTIPOINT ((10.5 20), (1030 40.25))",
    "xml": '<Layout><T x="10.5" y="20"/><T X=" 1030 " Y="40.25"/></Layout>',
}
WRONG = {
    "line 3": "x,y\n1,2\n3,nan\n",
    "#DIV/0!": "x,y\n#DIV/0!,2\n3,4\n",
    "missing": "x,y\n1,2\n3,\n",
    "decimal commas": "x,y\n10,5,20,25\n",
    "cannot tell": "10,5,20,25\n400,5,30,75\n",
    "no projection": "lon,lat\n8.1,55.2\n",
    "furlong": "x (furlong),y (furlong)\n1,2\n",
    "which columns": "id,a,b\n7,1,2\n",
    "second table": "x,y\n1,2\n3,4\n5,6\ny,x\n7,8\n",
    "zip archive": b"PK\x03\x04...",
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_as_people_save_it(content):
    assert wfopt.load_layout(written("layout.txt", content)).tolist() == [[10.5, 20], [1030, 40.25]]


@pytest.mark.parametrize(("cause", "content"), WRONG.items(), ids=WRONG)
def test_one_line_for_what_is_wrong(cli, cause, content):
    cli("evaluate demo", written("mine.csv", content)).refuses("mine.csv", cause)


def test_points_that_may_group_thousands_are_pointed_out():
    with pytest.warns(wfopt.InputWarning, match="point in 4.300 is read as a decimal mark"):
        assert wfopt.load_layout(written("one.csv", "x;y\n4.300;2.500\n")).tolist() == [[4.3, 2.5]]
