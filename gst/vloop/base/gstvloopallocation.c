/* Asks downstream for a pool to draw in.
 * SPDX-License-Identifier: LGPL-2.1-or-later */

#include "config.h"

#include "gstvloopallocation.h"

#include "gstvloopowner.h"

#define GST_CAT_DEFAULT gst_vloop_base_debug

/* What the answer to the query asks for. */
typedef struct
{
  GstCaps *caps;
  GstBufferPool *pool;
  guint size, min, max;
  GstAllocator *allocator;
  GstAllocationParams params;
  gboolean takes_meta;
} Offer;

static void
offer_clear (Offer *self)
{
  gst_clear_object (&self->pool);
  gst_clear_object (&self->allocator);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Offer, offer_clear)

static Offer
parse_offer (GstQuery *query)
{
  Offer self = { 0 };
  GstVideoInfo info;

  gst_query_parse_allocation (query, &self.caps, NULL);
  if (!gst_video_info_from_caps (&info, self.caps))
    return self;

  if (gst_query_get_n_allocation_pools (query) > 0)
    gst_query_parse_nth_allocation_pool (
        query, 0, &self.pool, &self.size, &self.min, &self.max);
  if (gst_query_get_n_allocation_params (query) > 0)
    gst_query_parse_nth_allocation_param (
        query, 0, &self.allocator, &self.params);
  if (self.pool == NULL && self.allocator != NULL)
    self.pool = gst_video_buffer_pool_new ();
  self.size = MAX (self.size, info.size);
  self.takes_meta = gst_query_find_allocation_meta (
      query, GST_VIDEO_META_API_TYPE, NULL);
  return self;
}

static gboolean
is_configured (const Offer *self)
{
  g_autoptr (GstStructure) config = gst_buffer_pool_get_config (self->pool);
  GstCaps *caps;

  return gst_buffer_pool_config_get_params (config, &caps, NULL, NULL, NULL) &&
      caps != NULL && gst_caps_is_equal (caps, self->caps) &&
      (self->takes_meta ||
          !gst_buffer_pool_config_has_option (
              config, GST_BUFFER_POOL_OPTION_VIDEO_META));
}

static gboolean
configure (const Offer *self)
{
  GstStructure *config = gst_buffer_pool_get_config (self->pool);

  gst_buffer_pool_config_set_params (
      config, self->caps, self->size, self->min, self->max);
  if (self->allocator != NULL || self->params.align > 0)
    gst_buffer_pool_config_set_allocator (
        config, self->allocator, &self->params);
  if (self->takes_meta)
    gst_buffer_pool_config_add_option (
        config, GST_BUFFER_POOL_OPTION_VIDEO_META);
  if (gst_buffer_pool_set_config (self->pool, config))
    return TRUE;

  /* It may have left what it would accept. */
  config = gst_buffer_pool_get_config (self->pool);
  if (gst_buffer_pool_config_validate_params (
          config, self->caps, self->size, self->min, self->max))
    return gst_buffer_pool_set_config (self->pool, config);
  gst_structure_free (config);
  return FALSE;
}

static gboolean
is_bounded (GstBufferPool *pool)
{
  g_autoptr (GstStructure) config = gst_buffer_pool_get_config (pool);
  guint max = 0;

  gst_buffer_pool_config_get_params (config, NULL, NULL, NULL, &max);
  return max > 0;
}

void
gst_vloop_negotiate_allocation (GstPad *srcpad, GstVloopPeerPool *peer)
{
  if (!gst_pad_check_reconfigure (srcpad))
    return;

  g_autoptr (GstCaps) caps = gst_pad_get_current_caps (srcpad);
  g_autoptr (GstQuery) query = gst_query_new_allocation (caps, TRUE);
  g_auto (Offer) offer = { 0 };

  if (caps != NULL && gst_pad_peer_query (srcpad, query))
    offer = parse_offer (query);

  /* A pool cannot be configured again while its buffers are out. */
  if (offer.pool != NULL && offer.pool == peer->pool && is_configured (&offer))
    return;

  gst_vloop_peer_pool_clear (peer);
  if (offer.pool != NULL && configure (&offer) && is_configured (&offer)) {
    peer->is_bounded = is_bounded (offer.pool);
    peer->pool = g_steal_pointer (&offer.pool);
  }
  GST_DEBUG_OBJECT (srcpad, "downstream's pool: %" GST_PTR_FORMAT, peer->pool);
}
