<?xml version="1.0" encoding="UTF-8"?>
<gresources>
  <gresource prefix="/org/freedesktop/gstreamer/vloop/editor">
    <file>index.html</file>
  </gresource>
</gresources>
