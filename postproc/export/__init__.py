"""Files for ParaView."""

from postproc.export.files import Exported, export

__all__ = ["Exported", "export"]
