"""FreeCAD runs this when its window opens."""
from akin_freecad.workbench import register

register()
