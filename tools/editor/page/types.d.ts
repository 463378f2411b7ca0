/* What docs/reference/http.md and docs/reference/files.md describe, for the type checker.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

type Point = { x: number, y: number };
type Box = Point & { width: number, height: number };
type Place = Point & { time: number };
type Pen = CanvasRenderingContext2D;

type Stroke = { tool: string, softness: number, points: number[] };
type Mask = { width: number, height: number, background: string, strokes: Stroke[] };
type Options = Record<string, string | true | undefined>;
type Edits = Readonly<{
  mode?: string, options?: Options, mask?: Mask, panorama_mask?: Mask,
  subjects?: (Place & { treatment?: string })[],
  regions?: (Place & { level?: number })[],
  still?: string, output?: string,
}>;
type Steps = Readonly<{ past: Edits[], edits: Edits, future: Edits[] }>;

type Remark = { code: string, text: string };
type Source = {
  name: string, is_missing: boolean, poster: number, thumbnails: number,
  width: number, stored_width: number, height: number, duration: number,
};
type Loop = {
  revision: number, mode: string, track: number, n_frames: number, rate: number,
  source_track: number, n_source_frames: number, source_rate: number,
  width: number, height: number, crop: Box, clip_start?: number,
  clip_duration?: number, advice?: Remark[], warnings: string[],
};
type Job = {
  name: string, revision: number, state: string, done: number, error?: string,
  result?: {
    n_bytes?: number, width: number, height: number, duration?: number,
    changes?: Remark[], warnings: string[],
  },
};
type Status = {
  tag: string, revision: number, project: string | null, folder: string,
  save_error: string | null, source: Source | null, error: string | null,
  solving: { done: number, text: string } | null, loop: Loop | null,
  estimate: Job | null, export: Job | null,
  presets: { name: string, options: string }[], formats: string[],
};

type Area = { width: number, height: number, runs: number[] };
type Region = { id: number, area: Area, place: Place, level: number | null };
type Subject = {
  id: number, area: Area, place: Place, start: number, stop: number,
  treatment: string, choice: string | null,
};
type Marker = Partial<Box> & { kind: string, frame: number };
type Review = { moving: Area, regions: Region[], subjects: Subject[], markers: Marker[] };

/** What a tool does on the stage. Points are in shares of the picture. */
type Tool = {
  press?(at: Point, event: PointerEvent): void,
  move?(at: Point, event: PointerEvent): void,
  release?(): void,
  cancel?(): void,
  leave?(): void,
  key?(event: KeyboardEvent): boolean,
};
