<?xml version="1.0" encoding="UTF-8"?>
<package format="1" xmlns="https://wiki.freecad.org/Package_Metadata">
  <name>akin</name>
  <description>Finds parts like your design in an akin library, and places pieces of them on it.</description>
  <version>0.1.0</version>
  <maintainer email="">The akin project</maintainer>
  <license>UNLICENSED</license>
  <icon>Resources/icons/akin.svg</icon>
  <freecadmin>0.20.0</freecadmin>
  <content>
    <workbench>
      <classname>AkinWorkbench</classname>
      <subdirectory>./</subdirectory>
    </workbench>
  </content>
</package>
