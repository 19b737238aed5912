// The template of every kernel, compiled once per instruction set with ISA and ISA_<name> defined.
#include "engine/kernels.h"
#include "engine/cpu/simd.h"

#include "engine/cpu/steps_tmpl.h"
#include "engine/cpu/tree_tmpl.h"
#include "engine/cpu/triangles_tmpl.h"

#include "engine/cpu/nearest_tmpl.h"

#include "engine/cpu/align_tmpl.h"
#include "engine/cpu/blend_tmpl.h"
#include "engine/cpu/matches_tmpl.h"
#include "engine/cpu/occupancy_tmpl.h"
#include "engine/cpu/pairs_tmpl.h"
#include "engine/cpu/patches_tmpl.h"

#include "engine/cpu/depth_tmpl.h"
#include "engine/cpu/labels_tmpl.h"
#include "engine/cpu/projected_tmpl.h"

#include "engine/cpu/picture_colors_tmpl.h"
#include "engine/cpu/picture_edges_tmpl.h"
#include "engine/cpu/projective_tmpl.h"
#include "engine/cpu/raster_tmpl.h"
#include "engine/cpu/templates_tmpl.h"

#include "engine/cpu/point_pairs_tmpl.h"

#include "engine/cpu/overlap_tmpl.h"

#define TABLE(isa)                                                                                 \
    const struct kernels ds_kernels_##isa = {#isa,                                                 \
                                             nearest,                                              \
                                             fit_patches,                                          \
                                             neighbours,                                           \
                                             project,                                              \
                                             cast,                                                 \
                                             blend,                                                \
                                             splat,                                                \
                                             align,                                                \
                                             place,                                                \
                                             measure,                                              \
                                             pull,                                                 \
                                             compare,                                              \
                                             occupancy,                                            \
                                             count_pairs,                                          \
                                             fullest_bin,                                          \
                                             fill_cracks,                                          \
                                             fit_planes,                                           \
                                             match_projective,                                     \
                                             compare_colors,                                       \
                                             constrain,                                            \
                                             rasterise,                                            \
                                             label_pixels,                                         \
                                             compare_renderings,                                   \
                                             vote_templates,                                       \
                                             describe_pairs,                                       \
                                             match_overlap}
#define EXPANDED_TABLE(isa) TABLE(isa)
EXPANDED_TABLE(ISA);
