"""What PyInstaller cannot learn from the imports: the C library, the models and the engines."""

from abr_edge.inference import engines, library
from abr_edge.inference.resources import installed

binaries = [(str(library.path()), "abr_edge")]
datas = [(str(installed("released")), "abr_edge/released")]
hiddenimports = [f"{engines.__name__}.{name}" for name in engines.PRECISIONS if name != "native"]
if package := engines.load("tflite").installed_package():
    hiddenimports.append(f"{package}.interpreter")
