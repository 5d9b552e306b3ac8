"""The plugin's folder and zip, install-plugin, doctor, and finding programs. All in a home folder of their own."""

import json
import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from halfwave._cli.main import main
from halfwave._files import bundle, folders, programs, wxpython
from halfwave._model.notices import HalfwaveError
from halfwave._version import VERSION
from support.kicad import wait_for
from support.programs import need_module, stand_in

CHECKOUT = Path(__file__).parents[2]

windows_documents = folders._windows_documents


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    moving = ("KICAD", "XDG_", "HALFWAVE_", "APPDATA", "LOCALAPPDATA", "PROGRAMFILES", "PROGRAMW6432")
    moving += ("DISPLAY", "WAYLAND")  # no real box may open
    for name in [name for name in os.environ if name.startswith(moving) and "REQ" not in name]:
        monkeypatch.delenv(name)
    for name in ("HOME", "USERPROFILE", "SYSTEMDRIVE"):
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.setattr(folders, "_windows_documents", lambda: None)
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    monkeypatch.setattr(programs, "_UNIX_FOLDERS", ())
    return tmp_path


def script(path):
    """It is never run."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.touch(0o755)
    return path


def saying(path, answer):
    return stand_in(path, f"print({answer!r})")


def plugin_without_wx(home, first=""):
    """The system's message box writes to the file `box`. `first` runs as wx is imported."""
    folder = bundle.install(home / "plugins")
    write = f"open({str(home / 'box')!r}, 'w', encoding='utf-8').write"
    for program in ("xmessage", "osascript"):
        stand_in(home / "bin" / program, f"{write}(sys.argv[-1])")
    box = f"if os.name == 'nt': ctypes.windll.user32.MessageBoxW = lambda _, text, *rest: {write}(text)"
    (folder / "wx.py").write_text(
        f"import ctypes, os\n{box}\n{first}\nraise ImportError('no wx here', name='wx')", encoding="utf-8"
    )
    return folder


def started_once(version="9.0", **api):
    profile = folders.kicad_profile(version)
    profile.settings.mkdir(parents=True, exist_ok=True)
    (profile.settings / "kicad_common.json").write_text(json.dumps({"api": api}))
    return profile


def doctor(capsys):
    capsys.readouterr()
    status = main(["doctor", "--json"])
    return status, {check["subject"]: check for check in json.loads(capsys.readouterr().out)["checks"]}


@pytest.mark.slow
def test_the_zip_is_valid_and_designs_on_its_own(tmp_path):
    need_module("kipy")
    subprocess.run([sys.executable, CHECKOUT / "plugin/build_zip.py", tmp_path], check=True)
    (path,) = tmp_path.glob("*.zip")
    with zipfile.ZipFile(path) as archive:
        archive.extractall(tmp_path / "zip")
        assert json.loads(archive.read("metadata.json"))["versions"][0]["version"] == VERSION
        assert json.loads(archive.read("metadata.json"))["identifier"] == bundle.IDENTIFIER
        size = sum(entry.file_size for entry in archive.infolist() if entry.filename != "metadata.json")
        assert json.loads(archive.read("metadata.json"))["versions"][0]["install_size"] == size
    assert bundle.is_plugin(tmp_path / "zip/plugins")
    words = (
        "design --order 3 --centre 5.8 --bandwidth 0.5 --laminate RO4350B --height 0.508 --method textbook --out out"
    )
    subprocess.run([sys.executable, "-m", "halfwave", *words.split()], cwd=tmp_path / "zip/plugins", check=True)
    assert (tmp_path / "zip/plugins/out/filter.sch").is_file()


def test_the_plugin_requires_what_the_library_does():
    project = (CHECKOUT / "pyproject.toml").read_text(encoding="utf-8")
    lists = re.findall(r"^(?:dependencies|kicad) = \[(.*?)\]", project, re.MULTILINE | re.DOTALL)
    lines = (CHECKOUT / "plugin/requirements.txt").read_text(encoding="utf-8").splitlines()
    assert set(re.findall(r'"(.*?)"', "".join(lists))) == {line for line in lines if not line.startswith("#")}


def test_install_plugin_serves_every_kicad_with_an_api_and_replaces_itself(capsys):
    old, nine, ten = (started_once(version) for version in ("8.0", "9.0", "10.0"))
    assert main(["install-plugin"]) == 0
    assert "Enable KiCad API" in capsys.readouterr().out
    stale = nine.documents / "plugins/halfwave/stale.py"
    stale.touch()
    assert main(["install-plugin"]) == 0
    assert not stale.exists() and not old.documents.exists()
    for profile in (nine, ten):
        assert [path.name for path in (profile.documents / "plugins").iterdir()] == ["halfwave"]
        assert len(list(profile.documents.rglob("plugin.json"))) == 1


def test_install_plugin_leaves_a_strangers_folder_alone(tmp_path, capsys):
    script(tmp_path / "plugins/halfwave/mine")
    assert main(["install-plugin", "--plugins", str(tmp_path / "plugins")]) == 2
    assert "not halfwave's plugin" in capsys.readouterr().err
    assert [path.name for path in (tmp_path / "plugins").rglob("*")] == ["halfwave", "mine"]


def test_a_full_disk_keeps_the_installed_plugin(tmp_path, monkeypatch):
    folder = bundle.install(tmp_path / "plugins")
    before = sorted(folder.parent.rglob("*"))

    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("shutil.copyfile", full)
    with pytest.raises(HalfwaveError, match="No space left"):
        bundle.install(folder.parent)
    assert sorted(folder.parent.rglob("*")) == before


@pytest.mark.parametrize(
    ("system", "settings", "documents", "cache"),
    [
        ("linux", ".config/kicad", ".local/share/kicad", ".cache/kicad"),
        ("darwin", "Library/Preferences/kicad", "Documents/KiCad", "Library/Caches/KiCad"),
        ("win32", "AppData/Roaming/kicad", "Documents/KiCad", "AppData/Local/KiCad"),
    ],
)
def test_kicads_folders_are_those_of_its_manual(home, monkeypatch, system, settings, documents, cache):
    monkeypatch.setattr(folders, "sys", type("sys", (), {"platform": system}))
    expected = (home / folder / "9.0" for folder in (settings, documents, cache))
    assert folders.kicad_profile("9.0") == folders.KicadProfile("9.0", *expected)


@pytest.mark.skipif(os.name != "nt", reason="only Windows has a registry")
def test_documents_are_where_windows_says():
    import winreg

    key = r"Software\Microsoft\Windows\CurrentVersion\Explorer\Shell Folders"
    with winreg.OpenKey(winreg.HKEY_CURRENT_USER, key) as places:
        assert windows_documents() == Path(winreg.QueryValueEx(places, "Personal")[0])


def test_doctor_names_each_obstacle_until_none_is_left(home, capsys, monkeypatch):
    monkeypatch.setattr(wxpython, "HAS_WHEELS", False)
    status, found = doctor(capsys)
    assert status == 1 and all(check["advice"] for check in found.values())
    assert [subject for subject, check in found.items() if check["state"] == "note"] == ["Qucs-S", "ngspice", "openEMS"]

    saying(home / "bin/kicad-cli", "8.0.9")
    saying(home / "bin/ngspice", "** ngspice-39 : Circuit level simulation program")
    python = stand_in(home / "python", "print(3, 11) if 'version_info' in sys.argv[2] else sys.exit(1)")
    profile = started_once(enable_server=False, interpreter_path=str(python))
    found = doctor(capsys)[1]
    assert "no API" in found["KiCad"]["found"] and "39" in found["ngspice"]["found"]
    assert "Enable KiCad API" in found["API"]["advice"] and "python3-venv" in found["Python"]["advice"]
    assert found["wx"]["state"] == found["Plugin"]["state"] == "problem"

    saying(home / "bin/kicad-cli", "9.0.8")
    saying(python, "3 11")
    started_once(enable_server=True, interpreter_path=str(python))
    main(["install-plugin"])
    stand_in(bundle.environment_python(profile), "if 'kipy' in sys.argv[2]: sys.exit('No module named kipy')")
    status, found = doctor(capsys)
    assert [check["found"] for check in found.values() if check["state"] == "problem"] == ["No module named kipy"]

    saying(bundle.environment_python(profile), "2.0")
    assert doctor(capsys)[0] == 0


@pytest.mark.parametrize(
    ("wheels", "found", "state", "advice"),
    [(True, False, "note", "downloads it"), (False, False, "problem", "choose"), (True, True, "problem", "anew")],
    ids=["pip has it", "pip has none", "it is broken"],
)
def test_doctor_says_whether_a_missing_wxpython_stops_the_plugin(capsys, monkeypatch, wheels, found, state, advice):
    monkeypatch.setattr(wxpython, "HAS_WHEELS", wheels)
    python = bundle.environment_python(started_once())
    stand_in(python, f"sys.exit(0 if {found} and 'find_spec' in sys.argv[2] else 'ImportError')")
    check = doctor(capsys)[1]["wx"]
    assert check["state"] == state and advice in check["advice"]


def test_install_plugin_and_doctor_say_to_restart_if_the_button_stays_away(capsys):
    saying(bundle.environment_python(started_once("10.0")), "2.0")
    for command in ("install-plugin", "doctor"):
        main([command])
        assert "when the download is over, restart KiCad" in " ".join(capsys.readouterr().out.split())


def test_the_plugin_prefers_its_own_numpy_to_the_one_on_pythonpath_and_reports_failure(home):
    folder = plugin_without_wx(home)
    (home / "system").mkdir()
    (home / "system/numpy.py").write_text("raise SystemExit('the old NumPy')")
    env = {**os.environ, "PYTHONPATH": str(home / "system")}
    done = subprocess.run([sys.executable, "launch.py"], cwd=folder, env=env, capture_output=True, text=True)
    log = folders.log_file().read_text(encoding="utf-8")
    assert done.returncode == 1 and "NumPy 2." in log and "no wx here" in log
    box = (home / "box").read_text(encoding="utf-8")
    assert "needs wxPython" in box and str(folders.log_file()) in box


def test_what_the_plugin_writes_to_standard_error_goes_to_the_log_that_doctor_names(home, capsys):
    folder = plugin_without_wx(home, "os.write(2, b'Gtk-WARNING from C')")
    env = {**os.environ, "KICAD_API_SOCKET": f"ipc://{home}/api.sock"}
    done = subprocess.run([sys.executable, "launch.py"], cwd=folder, env=env, capture_output=True, text=True)
    main(["doctor", "--json"])
    assert done.stderr == "" and "Gtk-WARNING from C" in Path(json.loads(capsys.readouterr().out)["log"]).read_text()


@pytest.mark.skipif(os.name == "nt", reason="Windows has no Flatpak")
def test_doctor_asks_the_flatpaks_own_programs(home, capsys):
    """By Flathub's manifest, kicad-cli and Python are only in the sandbox, and /app/bin/python is its Python."""
    saying(home / "bin/kicad-cli", "8.0.9")
    answers = {"=kicad-cli": "10.0.3", "=/app/bin/python": "3 13", "environments": "2.3"}
    stand_in(
        home / "bin/flatpak",
        "assert sys.argv[1:4:2] == ['run', 'org.kicad.KiCad']\n"
        f"print(next(answer for program, answer in {answers}.items() if program in sys.argv[2]))",
    )
    app = home / ".var/app/org.kicad.KiCad"
    assert main(["install-plugin"]) == 0 and (app / "data/kicad/10.0/plugins/halfwave").is_dir()
    settings = {"api": {"enable_server": True, "interpreter_path": "/app/bin/python"}}
    script(app / "config/kicad/10.0/kicad_common.json").write_text(json.dumps(settings))
    python = app / "cache/kicad/10.0/python-environments/org.halfwave.filters/bin/python"
    python.parent.mkdir(parents=True)
    python.symlink_to("/app/bin/python")
    status, found = doctor(capsys)
    assert (status, found["KiCad"]["found"], found["wx"]["found"]) == (0, "10.0.3, the Flatpak", "2.3")
    main(["doctor", "--json"])
    assert json.loads(capsys.readouterr().out)["log"] == str(app / "cache/halfwave/plugin.log")


@pytest.mark.parametrize(("version", "state"), [("9.0.2", "note"), ("9.0.7", "ok"), ("10.0.0", "ok")])
def test_doctor_notes_the_solder_mask_errors_of_early_versions(home, capsys, version, state):
    saying(home / "bin/kicad-cli", version)
    found = doctor(capsys)[1]["KiCad"]
    assert (found["state"], "solder mask" in found["advice"]) == (state, state == "note")


@pytest.mark.slow
def test_a_second_matplotlib_on_the_system_brings_no_warning(home):
    """Debian's claims the name mpl_toolkits as Python starts, and its 3D axes do not load in a newer matplotlib."""
    (home / "sitecustomize.py").write_text("import sys; sys.modules['mpl_toolkits.mplot3d'] = None")
    env = {**os.environ, "PYTHONPATH": os.pathsep.join([str(home), *sys.path])}

    def complaints(*words):
        return subprocess.run([sys.executable, *words], cwd=home, env=env, capture_output=True, text=True).stderr

    assert "Axes3D" in complaints("-c", "import matplotlib.figure")
    words = "design --order 3 --centre 5.8 --bandwidth 0.5 --laminate RO4350B --height 0.508 --method textbook"
    assert complaints("-m", "halfwave", *words.split()) == "" and (home / "filter.png").exists()


@pytest.mark.parametrize(("wheels", "advice"), [(False, "python3-wxgtk4.0"), (True, "-m pip install wxPython")])
def test_gui_says_how_to_get_wxpython(home, monkeypatch, capsys, wheels, advice):
    (home / "os-release").write_text("ID=debian")
    monkeypatch.setattr(wxpython, "_OS_RELEASE", home / "os-release")
    monkeypatch.setattr(wxpython, "HAS_WHEELS", wheels)
    monkeypatch.setitem(sys.modules, "wx", None)
    assert main(["gui"]) == 2
    assert advice in " ".join(capsys.readouterr().err.split())


def test_qucs_is_asked_for_once_and_gets_the_name_as_it_is(home):
    schematic = home / "-a $(b) 'c' & %PATH% 滤.sch"
    assert programs.find(programs.QUCS) is None
    (home / "Qucs-S.lnk").touch()
    for wrong in (home, home / "Qucs-S.lnk"):
        with pytest.raises(HalfwaveError, match="not a program"):
            programs.remember(programs.QUCS, wrong)
    body = "with open('part', 'w') as file: file.write(ascii(sys.argv[1:]))\nos.rename('part', 'opened')"
    programs.remember(programs.QUCS, stand_in(home / "é dir/qucs", body))
    programs.open_in_qucs(schematic)
    wait_for((home / "opened").exists, "Qucs-S")
    assert (home / "opened").read_text() == ascii([str(schematic)])


def test_programs_are_found_where_their_installers_put_them(home, monkeypatch):
    appimage = script(home / "Applications/Qucs-S-25.2.0-linux-x86_64.AppImage")
    (home / "Applications/qucs-s.app").mkdir()
    monkeypatch.setenv("ProgramW6432", str(home / "Program Files [x]"))
    monkeypatch.setenv("SYSTEMDRIVE", str(home / "C"))
    exe = script(home / "Program Files [x]/Qucs-S/bin/qucs-s.exe")
    for system, expected in (("linux", appimage), ("darwin", home / "Applications/qucs-s.app"), ("win32", exe)):
        monkeypatch.setattr(programs, "sys", type("sys", (), {"platform": system}))
        assert programs.find(programs.QUCS) == expected
    _, newest = (script(home / f"Program Files [x]/KiCad/{version}/bin/kicad-cli.exe") for version in ("9.0", "10.0"))
    assert programs.find(programs.KICAD_CLI) == newest
    spice = script(home / "C/Spice64/bin/ngspice_con.exe")
    assert programs.find(programs.NGSPICE) == spice
