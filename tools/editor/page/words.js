/* Puts the command's sentences in the words of the page's controls.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

/** @type {[RegExp, string][]} */
const PHRASES = [
  [/use a longer clip or --subjects keep/, "use a longer clip, or set “All subjects” to Keep"],
  [/Use --method to choose another method/, "Try another “Method”"],
  [/the method "cut"/, "the method Cut"],
  [/Paint the mask wider, or soften it with --mask-feather/, "Paint wider, or with a softer brush"],
  [/Paint all that it reaches white/, "Paint all that it reaches with Move"],
  [/with --subjects or --subject\b/, "under “Subjects”"],
  [/with --subject \d+=freeze/, "under “Subjects”"],
  [/^The mask "\(in memory\)" .* the panorama's .*/,
    "The panorama no longer has the shape that you painted on. Undo, or Clear under “Brush”."],
  [/^The mask "\(in memory\)" .* the clip's .*/,
    "Your strokes are for a picture of another shape. Clear them under “Brush”."],
  [/Raise --max-file-size, or try/, "Try another preset, or"],
  [/--no-audio or/, "no sound or"],
  [/ (Choose with --depth or --codec|Keep it with --chroma \d+)\./, ""],
  [/ To fill \d+x\d+, add --crop (\d+:\d+)\./, " To fill it, crop to $1."],
  [/Choose a colour with --background, or write/, "To keep it, write"],
];
/** @type {Record<string, string | undefined>} */
const CONTROLS = {
  start: "In point", stop: "Out point", "still-time": "Frame for the still", length: "Length",
  method: "Method", subjects: "All subjects", speed: "Speed", stabilize: "Steadying",
  crop: "Crop", size: "Size", quality: "Quality", dynamism: "Dynamism", effort: "Effort",
};

/** A translated sentence gets only the controls' names.
 * @param {string} text */
export const reword = text => PHRASES
  .reduce((result, [phrase, words]) => result.replace(phrase, words), text)
  .replace(/(?<=^|\s)--([a-z-]+)/g,
    (word, name) => (Object.hasOwn(CONTROLS, name) ? `“${CONTROLS[name]}”` : word));
