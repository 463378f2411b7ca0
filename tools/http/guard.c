/* Decides whom a server answers.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "guard.h"

#include <errno.h>
#include <gio/gio.h>
#include <string.h>
#include <sys/random.h>

#define UNAUTHORIZED 401
#define FORBIDDEN 403
#define BEARER "Bearer "

/* Whoever owns a name can point it at this machine, and a browser then takes
 * the server for a part of their site. Nobody can do that with an address. Any
 * port will do, since a tunnel has its own. */
static gboolean
is_own_host (const VloopGuard *self, const gchar *host)
{
  g_autoptr (GSocketConnectable)
      parsed = g_network_address_parse (host, 0, NULL);

  if (parsed == NULL)
    return FALSE;

  const gchar *name = g_network_address_get_hostname (
      G_NETWORK_ADDRESS (parsed));
  g_autoptr (GInetAddress) address = g_inet_address_new_from_string (name);
  g_autofree gchar *local = g_strconcat (g_get_host_name (), ".local", NULL);
  if (address != NULL)
    return !self->is_loopback || g_inet_address_get_is_loopback (address);
  return g_ascii_strcasecmp (name, "localhost") == 0 ||
      (!self->is_loopback &&
          (g_ascii_strcasecmp (name, g_get_host_name ()) == 0 ||
              g_ascii_strcasecmp (name, local) == 0));
}

/* The time that it takes tells nothing of @secret but its length. */
static gboolean
is_secret (const gchar *given, const gchar *secret)
{
  const gsize length = strlen (secret);
  guint difference = 0;

  if (strlen (given) != length)
    return FALSE;
  for (gsize i = 0; i < length; i++)
    difference |= (guchar) (given[i] ^ secret[i]);
  return difference == 0;
}

guint
vloop_guard_check (const VloopGuard *self, gboolean needs_token,
    const gchar *host, const gchar *origin, const gchar *authorization)
{
  g_autofree gchar *own_origin = g_strconcat ("http://", host, NULL);

  if (host == NULL || !is_own_host (self, host) ||
      (origin != NULL && g_ascii_strcasecmp (origin, own_origin) != 0))
    return FORBIDDEN;
  return !needs_token ||
          (authorization != NULL &&
              g_ascii_strncasecmp (authorization, BEARER, strlen (BEARER)) ==
                  0 &&
              is_secret (authorization + strlen (BEARER), self->token))
      ? 0
      : UNAUTHORIZED;
}

gchar *
vloop_make_token (GError **error)
{
  guint32 words[4];

  if (getentropy (words, sizeof words) == 0)
    return g_strdup_printf (
        "%08x%08x%08x%08x", words[0], words[1], words[2], words[3]);
  g_set_error_literal (
      error, G_IO_ERROR, G_IO_ERROR_FAILED, g_strerror (errno));
  return NULL;
}
