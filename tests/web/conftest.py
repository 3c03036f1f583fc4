import pytest
from support import EXAMPLES, mrk_text, run, serving

HOSTILE = '</script><script>window.broken=1</script><img src=x onerror="window.broken=1"> \u202e\'&'


def redirect(number, target):
    return mrk_text(f"682   $iUmlenkung$0(DE-588){target}", status="x", number=number)


MORE = [
    redirect("11-1", "9999999913"),
    redirect("12-3", "9999999921"),
    redirect("13-5", "14-7"),
    redirect("14-7", "13-5"),
    mrk_text(
        f"100 1 $a{HOSTILE}",
        f"400 0 $a{HOSTILE}",
        f"678   $b{HOSTILE}",
        "035   $z(DE-588)16-0",
        "667   $aeditors only",
        f"551   $0(DE-588)17-2$a{HOSTILE}$4ortg$9v:{HOSTILE}",
        "500 1 $0(DE-588)118540238$4beza",
        "670   $aHomepage$uftp://example.org/a",
        "548   $a29.11.v12-XX.05.30$4datx",
        "043   $cXS",
        number="15-9",
    ),
    *(
        mrk_text(f"100 1 $aBürger, Nr. {n}", "551   $0(DE-588)4028557-1$4ortg", number=f"{n}-X")
        for n in range(100, 160)
    ),
]


@pytest.fixture(scope="package")
def hostile():
    return HOSTILE


@pytest.fixture(scope="package")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    (folder / "more.mrk").write_text("".join(MORE), "utf-8")
    run("load", EXAMPLES, folder / "more.mrk", "--db", folder / "db")
    run("dump", "--db", folder / "db", "-o", folder / "dumps")
    (folder / "dumps/private.txt").write_text("not a dump")
    return folder


@pytest.fixture(scope="package")
def address(folder):
    with serving("--db", folder / "db", "--dumps", folder / "dumps") as url:
        yield url
