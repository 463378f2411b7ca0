<?xml version="1.0" encoding="UTF-8"?>
<gresources>
  <gresource prefix="/org/freedesktop/gstreamer/vloop/editor">
    <file>api.js</file>
    <file>brush.js</file>
    <file>compare.js</file>
    <file>crop.js</file>
    <file>dom.js</file>
    <file>export.js</file>
    <file>icon.svg</file>
    <file>index.html</file>
    <file>keys.js</file>
    <file>main.js</file>
    <file>mask.js</file>
    <file>notices.js</file>
    <file>options.js</file>
    <file>parts.js</file>
    <file>player.js</file>
    <file>stage.js</file>
    <file>store.js</file>
    <file>style.css</file>
    <file>timeline.js</file>
    <file>track.js</file>
    <file>words.js</file>
  </gresource>
</gresources>
