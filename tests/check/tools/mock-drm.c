/* Stands in for libdrm and /dev/dri, through LD_PRELOAD.
 * SPDX-License-Identifier: LGPL-2.1-or-later
 *
 * card0 has no outputs, like a GPU that only renders. card1's driver is "mock",
 * and its second connector has a display with a white console on it. As in
 * simple hardware, no plane can scale.
 *
 * MOCK_DRM_SCREEN  a descriptor that gets what is displayed, as RGB, whenever
 *                  that changes
 * MOCK_DRM_STATE   "off" if no mode is set yet, "unplugged", or "taken" by
 *                  another program
 */

#include "config.h"

#include <dlfcn.h>
#include <drm_fourcc.h>
#include <errno.h>
#include <glib.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>
#include <xf86drm.h>
#include <xf86drmMode.h>

#define CARD_SIZE ((off_t) 1 << 36)
#define BUFFER_SPACE ((off_t) 1 << 20)
#define MAX_BUFFERS (CARD_SIZE / BUFFER_SPACE)

enum
{
  CRTC = 1,
  ENCODER,
  EMPTY_CONNECTOR,
  CONNECTOR,
  PRIMARY_PLANE,
  OVERLAY_PLANE,
  CONSOLE, /* Framebuffers follow. Each has its dumb buffer's number. */
};

typedef struct
{
  guint32 fb, x, y, width, height;
} Plane;

/* The console has the second. */
static drmModeModeInfo modes[] = {
  { .hdisplay = 192, .vdisplay = 108 },
  { .hdisplay = 160, .vdisplay = 90 },
  { .hdisplay = 160, .vdisplay = 120 },
};
static uint32_t crtcs[] = { CRTC }, encoders[] = { ENCODER },
                connectors[] = { EMPTY_CONNECTOR, CONNECTOR },
                planes[] = { PRIMARY_PLANE, OVERLAY_PLANE },
                formats[] = { DRM_FORMAT_NV12, DRM_FORMAT_XRGB8888 };

static struct drm_mode_create_dumb buffers[MAX_BUFFERS];
static gint next_buffer = CONSOLE + 1;
static Plane primary = { CONSOLE, 0, 0, 160, 90 }, overlay;
static gboolean shows_all_planes;
static gpointer event_data;

#define NEW(type, ...) g_memdup2 (&(type){ __VA_ARGS__ }, sizeof (type))
#define DEFINE_FREE(type) \
  void drmModeFree##type (drmMode##type##Ptr object) \
  { \
    g_free (object); \
  }

DEFINE_FREE (Connector)
DEFINE_FREE (Encoder)
DEFINE_FREE (Crtc)
DEFINE_FREE (Plane)

void
drmModeFreeResources (drmModeRes *resources)
{
  g_free (resources);
}

void
drmModeFreePlaneResources (drmModePlaneRes *resources)
{
  g_free (resources);
}

static gboolean
is_state (const gchar *state)
{
  return g_strcmp0 (g_getenv ("MOCK_DRM_STATE"), state) == 0;
}

static int
refuse (int reason)
{
  errno = reason;
  return -1;
}

/* A card is a sparse file that holds its dumb buffers. */
static int
open_card (gboolean has_outputs)
{
  const int fd = memfd_create ("card", MFD_CLOEXEC);

  return ftruncate (fd, has_outputs ? CARD_SIZE : 0) == 0 ? fd : -1;
}

int
open64 (const char *path, int flags, ...)
{
  int (*real_open) (const char *, int, ...) = dlsym (RTLD_NEXT, "open64");
  va_list args;

  if (g_str_equal (path, "/dev/dri/card0") ||
      g_str_equal (path, "/dev/dri/card1"))
    return open_card (g_str_has_suffix (path, "1"));
  if (g_str_has_prefix (path, "/dev/dri/"))
    return refuse (ENOENT);

  va_start (args, flags);
  const int mode = flags & O_CREAT || (flags & O_TMPFILE) == O_TMPFILE
      ? va_arg (args, int)
      : 0;
  va_end (args);
  return real_open (path, flags, mode);
}

int
drmOpen (const char *name, const char *bus)
{
  return g_strcmp0 (name, "mock") == 0 ? open_card (TRUE) : refuse (ENOENT);
}

char *
drmGetDeviceNameFromFd (int fd)
{
  return g_strdup ("/dev/dri/card1");
}

int
drmIsMaster (int fd)
{
  return !is_state ("taken");
}

int
drmGetCap (int fd, uint64_t capability, uint64_t *value)
{
  *value = capability == DRM_CAP_DUMB_BUFFER;
  return 0;
}

int
drmSetClientCap (int fd, uint64_t capability, uint64_t value)
{
  shows_all_planes |= capability == DRM_CLIENT_CAP_UNIVERSAL_PLANES;
  return 0;
}

drmModeRes *
drmModeGetResources (int fd)
{
  if (lseek (fd, 0, SEEK_END) == 0)
    return NULL;
  return NEW (drmModeRes, .count_crtcs = 1, .crtcs = crtcs, .count_encoders = 1,
      .encoders = encoders, .count_connectors = 2, .connectors = connectors,
      .min_width = 1, .max_width = 4096, .min_height = 1, .max_height = 4096);
}

drmModeConnector *
drmModeGetConnector (int fd, uint32_t id)
{
  const gboolean is_used = id == CONNECTOR && !is_state ("unplugged");

  return NEW (drmModeConnector, .connector_id = id,
      .connection = is_used ? DRM_MODE_CONNECTED : DRM_MODE_DISCONNECTED,
      .encoder_id = is_used && !is_state ("off") ? ENCODER : 0,
      .count_modes = is_used ? G_N_ELEMENTS (modes) : 0, .modes = modes,
      .count_encoders = 1, .encoders = encoders);
}

drmModeEncoder *
drmModeGetEncoder (int fd, uint32_t id)
{
  return NEW (
      drmModeEncoder, .encoder_id = id, .crtc_id = CRTC, .possible_crtcs = 1);
}

drmModeCrtc *
drmModeGetCrtc (int fd, uint32_t id)
{
  if (is_state ("off") || is_state ("unplugged"))
    return NEW (drmModeCrtc, .crtc_id = id);
  return NEW (drmModeCrtc, .crtc_id = id, .buffer_id = CONSOLE,
      .mode_valid = TRUE, .mode = modes[1]);
}

drmModePlaneRes *
drmModeGetPlaneResources (int fd)
{
  return NEW (drmModePlaneRes, .count_planes = shows_all_planes ? 2 : 1,
      .planes = shows_all_planes ? planes : planes + 1);
}

drmModePlane *
drmModeGetPlane (int fd, uint32_t id)
{
  return NEW (drmModePlane, .plane_id = id, .possible_crtcs = 1,
      .count_formats = G_N_ELEMENTS (formats), .formats = formats);
}

int
drmIoctl (int fd, unsigned long request, void *argument)
{
  struct drm_mode_create_dumb *create = argument;
  struct drm_mode_map_dumb *map = argument;

  if (request == DRM_IOCTL_MODE_CREATE_DUMB) {
    create->handle = g_atomic_int_add (&next_buffer, 1);
    create->pitch = (create->width * create->bpp / 8 + 255) & ~255;
    create->size = (guint64) create->pitch * create->height;
    if (create->handle >= MAX_BUFFERS || create->size > BUFFER_SPACE)
      return refuse (ENOMEM);
    buffers[create->handle] = *create;
  } else if (request == DRM_IOCTL_MODE_MAP_DUMB) {
    map->offset = map->handle * BUFFER_SPACE;
  } else if (request != DRM_IOCTL_MODE_DESTROY_DUMB) {
    return refuse (ENOTTY);
  }
  return 0;
}

int
drmModeAddFB2 (int fd, uint32_t width, uint32_t height, uint32_t format,
    const uint32_t handles[4], const uint32_t pitches[4],
    const uint32_t offsets[4], uint32_t *id, uint32_t flags)
{
  *id = handles[0];
  return 0;
}

static void
draw (int fd, const Plane *plane, guint8 *screen)
{
  g_autofree guint8 *row = g_malloc (4 * plane->width + 1);

  for (guint y = 0; plane->fb != 0 && y < plane->height; y++) {
    guint8 *out = screen + 3 * ((plane->y + y) * primary.width + plane->x);

    if (plane->fb == CONSOLE ||
        pread (fd, row, 4 * plane->width,
            plane->fb * BUFFER_SPACE + y * buffers[plane->fb].pitch) < 0)
      memset (row, 0xff, 4 * plane->width);
    for (guint i = 0; i < 3 * plane->width; i++)
      out[i] = row[i / 3 * 4 + 2 - i % 3];
  }
}

static int
scan_out (int fd)
{
  const gssize size = 3 * primary.width * primary.height;
  g_autofree guint8 *screen = g_malloc0 (size);
  const gint pipe = (gint) g_ascii_strtoll (
      g_getenv ("MOCK_DRM_SCREEN"), NULL, 10);

  draw (fd, &primary, screen);
  draw (fd, &overlay, screen);
  return write (pipe, screen, size) == size ? 0 : -1;
}

static gboolean
fits (uint32_t fb, guint32 width, guint32 height)
{
  return fb == CONSOLE ||
      (width <= buffers[fb].width && height <= buffers[fb].height);
}

/* A plane that loses its framebuffer goes dark. */
int
drmModeRmFB (int fd, uint32_t fb)
{
  Plane *plane = fb == primary.fb ? &primary : &overlay;

  if (fb != plane->fb)
    return 0;
  plane->fb = 0;
  return scan_out (fd);
}

int
drmModeSetCrtc (int fd, uint32_t crtc, uint32_t fb, uint32_t x, uint32_t y,
    uint32_t *ids, int n_ids, drmModeModeInfo *mode)
{
  if (*ids != CONNECTOR || !fits (fb, mode->hdisplay, mode->vdisplay))
    return refuse (EINVAL);
  primary = (Plane){ fb, 0, 0, mode->hdisplay, mode->vdisplay };
  return scan_out (fd);
}

int
drmModePageFlip (int fd, uint32_t crtc, uint32_t fb, uint32_t flags, void *data)
{
  if (!fits (fb, primary.width, primary.height))
    return refuse (ENOSPC);
  primary.fb = fb;
  event_data = data;
  return scan_out (fd);
}

int
drmModeSetPlane (int fd, uint32_t plane, uint32_t crtc, uint32_t fb,
    uint32_t flags, int32_t x, int32_t y, uint32_t width, uint32_t height,
    uint32_t src_x, uint32_t src_y, uint32_t src_width, uint32_t src_height)
{
  if (!fits (fb, src_width >> 16, src_height >> 16))
    return refuse (ENOSPC);
  if (src_width >> 16 != width || src_height >> 16 != height || x < 0 ||
      y < 0 || x + width > primary.width || y + height > primary.height)
    return refuse (ERANGE);
  overlay = (Plane){ fb, x, y, width, height };
  return scan_out (fd);
}

int
drmWaitVBlank (int fd, drmVBlank *vblank)
{
  event_data = (gpointer) vblank->request.signal;
  return 0;
}

int
drmHandleEvent (int fd, drmEventContext *context)
{
  context->page_flip_handler (fd, 0, 0, 0, event_data);
  return 0;
}
