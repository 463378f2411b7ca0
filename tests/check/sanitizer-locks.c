/* Shows ThreadSanitizer GLib's locks and counts, which are built on futexes and
 * atomics that it cannot see. SPDX-License-Identifier: LGPL-2.1-or-later */

#define _GNU_SOURCE
#include <dlfcn.h>
#include <gst/gst.h>
#include <sanitizer/tsan_interface.h>

/* The library's own function, which the one here takes the place of. */
#define REAL(name) \
  ({ \
    static gpointer found; \
    if (__atomic_load_n (&found, __ATOMIC_RELAXED) == NULL) \
      __atomic_store_n (&found, dlsym (RTLD_NEXT, #name), __ATOMIC_RELAXED); \
    (__typeof__ (&(name))) __atomic_load_n (&found, __ATOMIC_RELAXED); \
  })

#pragma GCC visibility push(default)

void
g_mutex_lock (GMutex *mutex)
{
  REAL (g_mutex_lock) (mutex);
  __tsan_acquire (mutex);
}

gboolean
g_mutex_trylock (GMutex *mutex)
{
  const gboolean is_locked = REAL (g_mutex_trylock) (mutex);

  if (is_locked)
    __tsan_acquire (mutex);
  return is_locked;
}

void
g_mutex_unlock (GMutex *mutex)
{
  __tsan_release (mutex);
  REAL (g_mutex_unlock) (mutex);
}

void
g_cond_wait (GCond *cond, GMutex *mutex)
{
  __tsan_release (mutex);
  REAL (g_cond_wait) (cond, mutex);
  __tsan_acquire (mutex);
}

gboolean
g_cond_wait_until (GCond *cond, GMutex *mutex, gint64 end_time)
{
  __tsan_release (mutex);
  const gboolean is_woken = REAL (g_cond_wait_until) (cond, mutex, end_time);
  __tsan_acquire (mutex);
  return is_woken;
}

gboolean (g_once_init_enter) (volatile void *location)
{
  const gboolean is_first = REAL (g_once_init_enter) (location);

  __tsan_acquire ((gpointer) location);
  return is_first;
}

void (g_once_init_leave) (volatile void *location, gsize result)
{
  __tsan_release ((gpointer) location);
  REAL (g_once_init_leave) (location, result);
}

typedef struct
{
  GFunc func;
  gpointer user_data;
} Pool;

static void
run_in_pool (gpointer data, gpointer user_data)
{
  const Pool *pool = user_data;

  __tsan_acquire (user_data);
  pool->func (data, pool->user_data);
  __tsan_release (user_data);
}

GThreadPool *
g_thread_pool_new (GFunc func, gpointer user_data, gint max_threads,
    gboolean exclusive, GError **error)
{
  /* Never freed: a pool may outlive g_thread_pool_free(). */
  return REAL (g_thread_pool_new) (run_in_pool,
      g_memdup2 (&(Pool){ func, user_data }, sizeof (Pool)), max_threads,
      exclusive, error);
}

gboolean
g_thread_pool_push (GThreadPool *pool, gpointer data, GError **error)
{
  __tsan_release (pool->user_data);
  return REAL (g_thread_pool_push) (pool, data, error);
}

/* Whoever drops the last reference comes after all who dropped theirs. */
static void
note_unref (gpointer object)
{
  __tsan_release (object);
  __tsan_acquire (object);
}

void
g_atomic_rc_box_release_full (gpointer mem_block, GDestroyNotify clear_func)
{
  note_unref (mem_block);
  REAL (g_atomic_rc_box_release_full) (mem_block, clear_func);
}

void
g_object_unref (gpointer object)
{
  note_unref (object);
  REAL (g_object_unref) (object);
}

void
gst_mini_object_unref (GstMiniObject *mini_object)
{
  note_unref (mini_object);
  REAL (gst_mini_object_unref) (mini_object);
}
