<?xml version="1.0" encoding="UTF-8"?>
<gresources>
  <gresource prefix="/org/freedesktop/gstreamer/vloop/control">
    <file>icon.svg</file>
    <file>index.html</file>
    <file>main.js</file>
    <file>style.css</file>
  </gresource>
</gresources>
