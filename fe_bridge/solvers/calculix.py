import shutil


def find_ccx() -> str | None:
    return shutil.which("ccx")
