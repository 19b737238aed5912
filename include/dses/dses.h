/**
 * @file dses.h
 * Finds the rigid pose of a partial 3D scan (the source) on a full model (the target).
 *
 * **Units.** Distances are in the target's unit. The source shares it, unless ::dses_params names
 * both. Angles are in radians.
 *
 * **Poses** are row-major 4x4 matrices that take source coordinates to target coordinates.
 *
 * **Structs** start with their size and must be filled by their init function. Later releases only
 * add fields at the end, and give those their defaults when the caller's struct is older. A struct
 * newer than the library is accepted while the fields that the library does not know are zero.
 *
 * **Failures.** Functions return a ::dses_status, and dses_context_error() names the argument and
 * the cause. A failed call leaves its outputs as they were. The library never prints or aborts.
 * Any parameters give either a finite pose or a failure.
 *
 * **Threads.** A context serves one call at a time; use one context per thread. A prepared target
 * may be shared freely. There is no global state. Both stay usable in the child of a `fork`, if the
 * context was idle then.
 *
 * **Repeatability.** The same input gives the same bits on every run, with any number of threads,
 * unless a deadline or a cancel stops the search. Other releases may differ in the last digits. The
 * caller's floating-point mode has no effect, and is left as it was. The order of a cloud's points
 * has no effect on dses_register()'s pose or verdict.
 *
 * **Real time.** A call needs up to ::DSES_STACK_BYTES of stack. dses_context_reserve() rules out
 * allocation.
 */
#ifndef DSES_DSES_H
#define DSES_DSES_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define DSES_VERSION_MAJOR 1 /**< Changes only with the soname. */
#define DSES_VERSION_MINOR 2 /**< Rises when the API grows. */
#define DSES_VERSION_PATCH 0 /**< Rises with fixes. */

#define DSES_MAX_POSES 64 /**< The most poses that one call returns. */

/** 112 KiB: the stack that a thread needs for any call, with `cuda` and its callback aside. */
#define DSES_STACK_BYTES 114688

#define DSES_MAX_IMAGE_SIDE 8192    /**< The most rows, and the most columns, of a depth image. */
#define DSES_MAX_TEXTURE_SIDE 16384 /**< Likewise, of a ::dses_image. */
#define DSES_MAX_MODELS 256         /**< The most models that one call of dses_find() looks for. */
#define DSES_MAX_INSTANCES 1024     /**< The most instances that it lists. */
#define DSES_MAX_VIEWS 64           /**< The most views that dses_find_views() takes. */
#define DSES_MAX_COVERING 32        /**< The room in dses_instance::covered_by. */
#define DSES_MAX_SYMMETRIES 255     /**< The room in dses_symmetries::discrete. */
#define DSES_MAX_DATUMS 64          /**< The most boxes in dses_inspect_params::datums. */
#define DSES_MAX_SCANS 4096         /**< The most scans that dses_merge() takes. */

/** ::DSES_OK or one of the `DSES_ERROR_` codes. Later releases may add codes. */
typedef int32_t dses_status;

/** Values of ::dses_status. */
enum {
    DSES_OK = 0,             /**< Success. The verdict says whether to trust the pose. */
    DSES_ERROR_ARGUMENT = 1, /**< A null pointer, an unusable cloud or a senseless parameter. */
    DSES_ERROR_MEMORY = 2,   /**< An allocation failed. The context stays usable. */
    DSES_ERROR_LIMIT = 3,    /**< The request is past a documented limit. */
    DSES_ERROR_ENGINE = 4,   /**< The GPU is missing or failed. */
    DSES_ERROR_FILE = 5,     /**< A file could not be opened, read or written (io.h). */
    DSES_ERROR_FORMAT = 6,   /**< A file is damaged, ambiguous or of another format (io.h). */
    DSES_ERROR_CANCELLED = 7 /**< See dses_context_set_prepare_progress(). */
};

/** Types of coordinates and of pixels. */
enum {
    DSES_FLOAT32 = 1, /**< `float` */
    DSES_FLOAT64 = 2, /**< `double` */
    DSES_UINT16 = 3   /**< `uint16_t`, for pixels only. */
};

/** The bytes of a pixel in a ::dses_image. Alpha is ignored. */
enum {
    DSES_PIXELS_RGB = 0,  /**< Red, green and blue. */
    DSES_PIXELS_BGR = 1,  /**< Blue, green and red, as in OpenCV. */
    DSES_PIXELS_RGBA = 2, /**< Red, green, blue and alpha. */
    DSES_PIXELS_BGRA = 3, /**< Blue, green, red and alpha. */
    DSES_PIXELS_GREY = 4  /**< One byte of brightness. */
};

/** Engines. All return the same votes in the same order. */
enum {
    DSES_ENGINE_AUTO = 0,     /**< `cpu`, or `cuda` for work that repays starting a GPU. */
    DSES_ENGINE_CPU = 1,      /**< Vector kernels on a thread pool. */
    DSES_ENGINE_CUDA = 2,     /**< An NVIDIA GPU. */
    DSES_ENGINE_REFERENCE = 3 /**< Plain, slow C: the judge of the other two. */
};

/** Search methods. */
enum {
    DSES_METHOD_CASCADE = 0, /**< Coarse to fine, with nothing to tune. */
    DSES_METHOD_GRID = 1,    /**< Algorithm 2 of the paper: a pair vote per lattice rotation. */
    DSES_METHOD_BRUTE = 2    /**< Algorithm 1 of the paper: the loss at every lattice pose. */
};

/** How far the cascade goes while the best fit is poor or contested. */
enum {
    DSES_EFFORT_NORMAL = 0,  /**< Searches again, finer, when it has to. */
    DSES_EFFORT_FAST = 1,    /**< One coarse search. */
    DSES_EFFORT_THOROUGH = 2 /**< For heavy clutter and low overlap; can take seconds. */
};

/**
 * Losses. Each adds one term per source point, from the distance `d` to the target point that is
 * nearest under dses_params::norm, and from `c`, the dses_params::truncation.
 */
enum {
    /** The sum for `grid` and `brute`, and when a norm or truncation is given. Otherwise the
     *  cascade ranks by its own measure of fit, and reports the biweight. */
    DSES_LOSS_AUTO = 0,
    DSES_LOSS_SUM = 1,     /**< `min(d, c)` */
    DSES_LOSS_COUNT = 2,   /**< 1 if `d > c`, else 0. */
    DSES_LOSS_BIWEIGHT = 3 /**< Tukey's: `1 - (1 - min(d / c, 1)^2)^3` */
};

/** Units of length. */
enum {
    DSES_UNIT_NONE = 0,       /**< Not named: both clouds are in one unit. */
    DSES_UNIT_MICROMETRE = 1, /**< `um` */
    DSES_UNIT_MILLIMETRE = 2, /**< `mm` */
    DSES_UNIT_CENTIMETRE = 3, /**< `cm` */
    DSES_UNIT_METRE = 4,      /**< `m` */
    DSES_UNIT_INCH = 5,       /**< `in` */
    DSES_UNIT_FOOT = 6        /**< `ft` */
};

/** Whether the pose can be trusted. */
enum {
    DSES_VERDICT_NO_MATCH = 0, /**< Nothing fits convincingly. The pose is the best one found. */
    /** A distinct pose fits about as well, the pose can slide, or the search was stopped before it
     *  could tell. */
    DSES_VERDICT_AMBIGUOUS = 1,
    DSES_VERDICT_UNIQUE = 2 /**< One pose fits, and clearly better than any other in the region. */
};

/** Why a search ended. */
enum {
    DSES_STOP_FINISHED = 0, /**< It ran to its end. */
    DSES_STOP_DEADLINE = 1, /**< dses_params::timeout_ms passed. */
    DSES_STOP_CANCELLED = 2 /**< By dses_cancel() or the progress callback. */
};

/** What a point of an inspected scan is. A label above these is 1 plus the index of its defect. */
enum {
    DSES_LABEL_LEFT_OUT = -1, /**< Of a fixture, a stray, or not finite. */
    DSES_LABEL_CONFORMING = 0 /**< Within the tolerance, or beyond it only by noise. */
};

/** An engine, its threads and its scratch memory. */
typedef struct dses_context dses_context;

/** A model prepared for many registrations. */
typedef struct dses_target dses_target;

/**
 * A colour picture or a texture in the caller's memory, which is only read, and only during the
 * call that receives it. Its levels are those that cameras and image files give: sRGB, not linear.
 */
typedef struct dses_image {
    size_t size;           /**< Set by dses_image_init(). */
    const uint8_t *pixels; /**< The top left pixel. */
    size_t width;          /**< Columns, at most ::DSES_MAX_TEXTURE_SIDE. */
    size_t height;         /**< Rows, likewise. */
    size_t pixel_stride;   /**< Bytes from one pixel to the next; 0 if they are packed. */
    size_t row_stride;     /**< Bytes from one row to the next; 0 if they are packed. */
    int32_t format;        /**< A `DSES_PIXELS_` value. */
    int32_t reserved;      /**< Must stay 0. */
} dses_image;

/**
 * A point cloud or a triangle mesh in the caller's memory, which is only read, and only during the
 * call that receives it. No alignment is needed. Points with a non-finite coordinate are skipped,
 * with the triangles that use them. A mesh stands for its surface, not for its vertices.
 */
typedef struct dses_cloud {
    size_t size;               /**< Set by dses_cloud_init(). */
    const void *points;        /**< The first point: x, y and z, side by side. */
    size_t count;              /**< Points, at most 2^28. */
    size_t stride;             /**< Bytes from one point to the next; 0 if they are packed. */
    int32_t scalar;            /**< ::DSES_FLOAT32 or ::DSES_FLOAT64. */
    int32_t color_bgr;         /**< Non-zero if colours run blue, green, red, as in PCL. */
    const uint8_t *colors;     /**< The first point's red, green and blue bytes, or NULL. */
    size_t color_stride;       /**< Bytes from one colour to the next; 0 if they are packed. */
    const uint32_t *triangles; /**< Three point indices per triangle, or NULL. */
    size_t triangle_count;     /**< Triangles, at most 2^28. */
    /** NULL, or `texture_count` images that colour the triangles, in place of `colors`. */
    const dses_image *const *textures;
    size_t texture_count; /**< At most 2^16. */
    /** With textures: u and v at each corner of each triangle, so six numbers per triangle. As in
     *  OBJ, (0, 0) is an image's bottom left and (1, 1) its top right. Beyond those it repeats. */
    const float *uvs;
    /** The index of each triangle's texture; or NULL if all have the first. A triangle whose index
     *  is too large, or whose `uvs` are not finite, has its `colors`, or else is grey. */
    const uint32_t *texture_indices;
} dses_cloud;

/**
 * Told of progress on the thread that called dses_register(), about every 25 ms, so never by a
 * quick call. `fraction` rises from 0 towards 1. Return non-zero to cancel. It must not use the
 * context, other than to cancel. It may throw a C++ exception, or `longjmp` out: the call's outputs
 * are then as they were, and the context and the target stay usable.
 */
typedef int32_t (*dses_progress_fn)(void *user, double fraction);

/**
 * What to search, and how. Zero is a real value; NaN means automatic, and infinity unbounded.
 *
 * The search region holds the poses `p -> R (initial(p) - pivot) + pivot + t`, where
 * `R = Rz Ry Rx` turns about the target's axes, with each angle within `rotation_range` and each
 * part of `t` within `translation_range`. The answer always lies in the region.
 */
typedef struct dses_params {
    size_t size; /**< Set by dses_params_init(). */
    /** A rigid pose at the centre of the region. Default: the identity. Rounding of up to 0.01 in
     *  its rotation is removed. */
    double initial[16];
    /** Half-ranges about x, y and z; 0 locks an axis. Default: unbounded. */
    double rotation_range[3];
    /** Half-ranges along x, y and z; 0 locks an axis. Default: unbounded. */
    double translation_range[3];
    /** In target coordinates, and within 1e9 of the target's radii. Default: the centre of the
     *  smaller cloud, the source being under the initial pose. */
    double pivot[3];
    /** Lattice step of `grid` and `brute`, above 0. Default: from the size of the region. */
    double rotation_step;
    /** Lattice step of `grid` and `brute`, above 0. Default: from the rotation step and the data.
     *  While either step is automatic, the lattice is searched with a sample of each cloud. */
    double translation_step;
    /** `grid` rescores the rotations with at least this share of the best count, 0 to 1. Default:
     *  from how much such counts vary by chance. */
    double keep;
    /** The p of the distance: above 0, or infinity. On a mesh it measures the way to the point that
     * is closest by the Euclidean one. Default: 1 for the sum, otherwise 2. */
    double norm;
    /** Where the loss stops growing: above 0, or infinity for an untruncated sum. Default: from the
     *  noise and spacing of the data, or from the lattice steps. */
    double truncation;
    /** Return the best pose so far after this many milliseconds. Default: no deadline. On one
     * desktop core the call ends within 30 ms of it, plus 30 ns for each source point and 100 for
     * each of the target's; usually within 10 ms. Indexing a target cloud that is not prepared
     * comes on top, and so does sampling a mesh for the first scan of each size. If the deadline
     * falls while a mesh of over 131,072 triangles is being indexed, the scores are of 16,384
     * samples of it. */
    double timeout_ms;
    dses_progress_fn progress; /**< Default: NULL. */
    void *progress_user;       /**< Passed to `progress`. */
    int32_t method;            /**< Default: ::DSES_METHOD_CASCADE. */
    int32_t effort;            /**< Default: ::DSES_EFFORT_NORMAL. */
    /** Default: ::DSES_LOSS_AUTO. A loss that is named, by its kind, norm or truncation, decides
     *  the final ranking. */
    int32_t loss;
    /** Default: 1. With 0, `grid` and `brute` return a lattice pose exactly, and the cascade skips
     *  its last refinement. */
    int32_t refine;
    int32_t use_color; /**< Default: 0. With 1, colour takes part; both clouds must have it. */
    int32_t reserved;  /**< Must stay 0. */
    /** How far the real surface may be from the model, beyond the sensor's noise: finite, and 0 or
     *  more. Default: 0, which leaves it to the data. */
    double tolerance;
    /** How far the scan lies outside the model, as with stock, a coating or a probe's radius;
     *  negative if it lies inside. It must be less than the target's diameter. Default: 0, and then
     *  uniform stock all round a mesh is detected only if it is about 2% of its size or more. */
    double offset;
    /** NULL, or x, y and z of the sensor that took the source, in the source's own coordinates and
     *  unit. A pose then loses by each point that the target would have hidden. Default: NULL. */
    const double *viewpoint;
    /** Likewise for a target that is itself a scan. A pose then loses by each point that it puts
     *  where that sensor saw nothing. With both viewpoints, two clouds need only overlap in part.
     *  Default: NULL. */
    const double *target_viewpoint;
    /** A `DSES_UNIT_` value. Name both units, or neither. The source is first multiplied by
     *  dses_unit_ratio(): `initial` and every pose apply to it after that. */
    int32_t source_unit;
    int32_t target_unit; /**< Likewise. Default of both: ::DSES_UNIT_NONE. */
} dses_params;

/**
 * The pose, and how good it is.
 *
 * `loss`, `inlier_fraction` and `rmse` run from the source to the target. They are exact for `grid`
 * and `brute` and for a named loss. Otherwise, and after a stop, they are estimated from a random
 * sample of about a thousand source points.
 *
 * A *motion* is six numbers in target coordinates: a rotation vector about `center`, then a shift.
 * It is applied after `transform`.
 */
typedef struct dses_result {
    size_t size;            /**< Set by dses_result_init(). */
    double transform[16];   /**< The best pose. */
    double loss;            /**< Its loss. */
    double inlier_fraction; /**< The share of source points within `inlier_distance`. */
    double rmse;            /**< Their root mean square distance; 0 if there are none. */
    double inlier_distance; /**< The truncation if it is finite, else from noise and spacing. */
    double coverage;        /**< The estimated share of the target that the source touches. */
    double center[3];       /**< The centre of the matched points, in target coordinates. */
    /** The 6x6 covariance of the motion that would lead to the true pose, if noise is independent
     *  from point to point. It is zero along the motions that locked axes rule out, whatever the
     *  verdict, and very large along free directions. */
    double covariance[36];
    /** `free_count` motions, six numbers each, along which the fit stays as good. A turn has a unit
     *  rotation vector; a slide has none, and a unit shift. */
    double free_directions[36];
    double elapsed_ms; /**< The time that the call took. */
    /** In: NULL, or room for `pose_capacity` poses of 16 numbers. Out: `transform`, then other,
     *  distinct poses by rising loss. The first has the least loss too if the cascade was given a
     *  named one; otherwise it was chosen by another measure, and may not. */
    double *poses;
    /** In: NULL, or room for `pose_capacity` numbers. Out: the loss of each pose. */
    double *pose_losses;
    size_t source_skipped; /**< Source points that were not finite. */
    size_t target_skipped; /**< Target points that were not finite. */
    int32_t pose_capacity; /**< In: how many poses to look for, up to ::DSES_MAX_POSES. */
    int32_t pose_count;    /**< How many were written to `poses`. */
    int32_t verdict;       /**< A `DSES_VERDICT_` value. */
    int32_t free_count;    /**< Rows of `free_directions`, 0 to 6. */
    int32_t on_edge;       /**< 1 if the pose rests on a bound of the region that is not 0. */
    int32_t stopped;       /**< A `DSES_STOP_` value. */
    int32_t engine;        /**< The engine that voted; never ::DSES_ENGINE_AUTO. */
    int32_t reserved;      /**< Written as 0. */
    char explanation[256]; /**< The verdict as a sentence for people. Do not parse it. */
    /** The chance, from 0 to 1, that the pose is right up to the target's own symmetry. It is at
     *  least 0.9 if the verdict is ::DSES_VERDICT_UNIQUE. */
    double confidence;
    /** The standard deviation of the matched points across the surface; 0 without a search. */
    double noise;
    /** The estimated share of the judged points that lie off the target by more than the noise and
     *  the tolerance explain. These are the source's; but in a scene only those around the target,
     *  between two scans only those in the overlap, and the target's own if the source holds
     *  nearly all of it and more. */
    double misfit_fraction;
    /** 1 if the verdict is ::DSES_VERDICT_AMBIGUOUS only because the target is symmetric. */
    int32_t symmetric;
    int32_t reserved2; /**< Written as 0. */
} dses_result;

/**
 * What a sensor saw from one place: a depth image, a height map, or a cloud with its viewpoint. It
 * is in the caller's memory, which is only read, and only during the call that receives it. No
 * alignment is needed.
 *
 * A depth image's coordinates are the camera's: x to the right, y down and z ahead. 0, NaN,
 * infinity, negative values and the 16-bit 65535 are holes. In a height map, NaN, infinity and the
 * 16-bit 0 and 65535 are.
 *
 * *The scene's coordinates* are the world's if there is a `camera_pose`, and otherwise the
 * sensor's.
 */
typedef struct dses_scene {
    size_t size;         /**< Set by dses_scene_init_depth() or dses_scene_init_cloud(). */
    const void *depth;   /**< The top left pixel; NULL for a cloud. */
    size_t width;        /**< Columns, at most ::DSES_MAX_IMAGE_SIDE. */
    size_t height;       /**< Rows, likewise. */
    size_t pixel_stride; /**< Bytes from one pixel to the next; 0 if they are packed. */
    size_t row_stride;   /**< Bytes from one row to the next; 0 if they are packed. */
    /** The pinhole camera's fx, fy, cx and cy, in pixels. The first pixel's middle is (0, 0). */
    double camera[4];
    double depth_scale; /**< A pixel's value times this is its z. Default: 1. */
    /** In place of an image: points, organised or not, that one sensor saw from `viewpoint`. They
     *  are drawn into a depth image, so nearly all must lie within 70 degrees of one direction. */
    const dses_cloud *cloud;
    /** For a cloud, in its own coordinates and unit. Points that are piled there are holes. The
     * default, the origin, is replaced if the points are in the sensor's order, row by row, and
     * show that it was elsewhere: see dses_scene_viewpoint(). */
    double viewpoint[3];
    /** NULL, or a byte for each pixel or point, which is 0 where no instance is sought. What lies
     *  outside the mask still shows what is hidden, and what is empty. */
    const uint8_t *mask;
    size_t mask_row_stride; /**< Bytes from one of its rows to the next; 0 if they are packed. */
    int32_t scalar;         /**< Of the pixels: ::DSES_UINT16, ::DSES_FLOAT32 or ::DSES_FLOAT64. */
    int32_t reserved;       /**< Must stay 0. */
    /** NULL, or the colour picture of a depth image, aligned with it pixel for pixel. Its edges
     * serve any model, and its colours those that have colours. Its edges count only as far as they
     * lie on the depth's. For a cloud's own colours, set `use_color` in the parameters. */
    const dses_image *rgb;
    /** NULL, or 16 numbers: the rigid pose from the sensor's coordinates to the world's. Its
     * translation is in the models' unit. */
    const double *camera_pose;
    /** OpenCV's k1, k2, p1, p2, k3, k4, k5 and k6, for a depth image as the lens gave it. Its mask
     * and its picture have the same distortion. Default: zeros, for none. */
    double distortion[8];
    /** Default: zeros. Otherwise the image is a height map, seen along -z, and has no `camera`: x
     * is the column times the first, y the row times the second, and z the value times
     * `depth_scale`. Each may then have either sign. */
    double pitch[2];
} dses_scene;

/** What dses_find() looks for, and where. Distances are in the models' unit. */
typedef struct dses_find_params {
    size_t size; /**< Set by dses_find_params_init(). */
    /** The least x, y and z, then the greatest, in the scene's coordinates. Only what is seen
     * inside can be of an instance. Default: unbounded. */
    double box[6];
    double tolerance; /**< As dses_params::tolerance. */
    /** Return the instances found so far after this many milliseconds. Default: NaN, for no
     *  deadline. The slack is as for dses_params::timeout_ms, but a model's first call can add a
     *  few tens of milliseconds. */
    double timeout_ms;
    dses_progress_fn progress; /**< Default: NULL. */
    void *progress_user;       /**< Passed to `progress`. */
    /** Default: 0, which lists the instances with a dses_instance::presence of a half or more, even
     * if their pose is in doubt. Otherwise the best `count` of each model, however weak, as far as
     * the scene has places for them. */
    int32_t count;
    int32_t effort; /**< Default: ::DSES_EFFORT_NORMAL. */
    /** A `DSES_UNIT_` value. Name both units, or neither. The scene is first multiplied by
     *  dses_unit_ratio(): `box` and every pose apply to it after that. */
    int32_t source_unit;
    int32_t target_unit; /**< Of all the models. Default of both: ::DSES_UNIT_NONE. */
    /** Default: 0. With 1, a cloud's own colours serve as its picture, and it must have them. */
    int32_t use_color;
    int32_t reserved; /**< Must stay 0. */
    /** Default: NULL. Otherwise the result for an earlier frame, with the same models in the same
     * order; it may be the struct that receives this frame's. Each of its instances is followed,
     * and keeps its `id`. Of each, `model`, `model_to_scene`, `id`, `confidence` and `presence` are
     * read. */
    const struct dses_find_result *previous;
    /** How far an instance usually turns between two frames, in radians. One that has moved farther
     * is still sought, more slowly. Default: NaN, for 15 degrees. */
    double rotation_range;
    double translation_range; /**< Likewise of its middle. Default: NaN, for a tenth of its
                                 diameter. */
    /** Default: 0. With 1, no new instance is sought while `previous` has any, and only the pixels
     * around those are read. */
    int32_t track_only;
    int32_t reserved2; /**< Must stay 0. */
} dses_find_params;

/** One instance of a model in a scene. */
typedef struct dses_instance {
    double model_to_scene[16]; /**< Its pose. Note the direction: dses_register() has the other. */
    /** The chance, from 0 to 1, that the pose is right up to the model's own symmetry: that no
     * point of the model is off by a tenth of its diameter. */
    double confidence;
    double visible; /**< The share of its silhouette that the scene shows. */
    int32_t model;  /**< The index of its model. */
    /** 1 if the model is symmetric, to within the sensor's noise: other poses are as right. Where
     *  its colours match the picture's, this and the confidence count its print too. */
    int32_t symmetric;
    /** The chance, from 0 to 1, that a part of this shape is there, whatever its exact size and
     *  pose. It is never below the confidence. */
    double presence;
    double rmse; /**< The root mean square distance from the model of the points that match it. */
    /** The share of the part's pixels that contradict the model by more than the sensor's error and
     *  the tolerance explain. */
    double misfit_fraction;
    double center[3]; /**< The centre of the matched points, in the scene's coordinates. */
    /** The 6x6 covariance of the motion that would lead to the true pose: a rotation vector about
     *  `center`, then a shift, both in the scene's coordinates and applied after `model_to_scene`.
     *  It is very large along a continuous symmetry. */
    double covariance[36];
    /** The indices of the listed instances that lie on it: those that it would meet if it were
     * lifted straight up. Up is the normal of the table or the bin's floor; without one, the way to
     * the sensor. */
    int32_t covered_by[DSES_MAX_COVERING];
    int32_t covered_count; /**< How many of those are set. */
    int32_t view_count;    /**< How many views show it. */
    /** From 1. It is that of the instance in dses_find_params::previous that this one continues, or
     * else one that no earlier frame had. */
    int64_t id;
} dses_instance;

/** The instances that were found. */
typedef struct dses_find_result {
    size_t size; /**< Set by dses_find_result_init(). */
    /** In: room for `capacity`. Out: the instances, most confident first. */
    dses_instance *instances;
    size_t instance_size; /**< In: the caller's `sizeof(dses_instance)`. */
    size_t capacity;      /**< In: the search ends once it has found so many. */
    size_t count;         /**< How many were written. */
    double elapsed_ms;    /**< The time that the call took. */
    double prepare_ms;    /**< The part of it that built what the models keep for the next call. */
    int32_t stopped;      /**< A `DSES_STOP_` value. */
    int32_t engine;       /**< The engine that voted. */
    /** The area of the measured surface that was searched, and is neither a wide plane nor a listed
     *  instance. It is near 0 for an empty bin. Of several views, it is the greatest. It is NaN if
     * only earlier instances were followed. */
    double unexplained_area;
    /** What was found as a sentence for people, with the likely cause if nothing was. Do not parse
     *  it. */
    char explanation[256];
    /** In: NULL, or room for `label_capacity` numbers. Out: one for each pixel, row by row, or for
     * each point: 1 plus the index of the instance that it shows, or 0. Views come in turn. */
    uint16_t *labels;
    size_t label_capacity; /**< In: at least the pixels and points of all the views. */
    int64_t next_id;       /**< The `id` that the next new instance will get. */
} dses_find_result;

/**
 * The rigid motions that take a model's shape onto itself, in its own coordinates, as in BOP's
 * `models_info.json`. If `pose` is right, so is `pose * spin * discrete`, where `spin` is any
 * rotation about a continuous axis, and `discrete` is the identity or a listed motion.
 */
typedef struct dses_symmetries {
    size_t size;             /**< Set by dses_symmetries_init(). */
    size_t discrete_count;   /**< The identity is not listed. */
    size_t continuous_count; /**< 0; 1 for a round part; or 3 for a sphere. */
    double axes[3][3];       /**< Of the continuous symmetries: a unit vector along each. */
    double offsets[3][3];    /**< The point of each axis that is nearest to the origin. */
    /** Poses. A model with more, such as a gear of over 128 teeth, has only some of them listed. */
    double discrete[DSES_MAX_SYMMETRIES][16];
} dses_symmetries;

/** What dses_inspect() holds a part to. Distances are in the model's unit. */
typedef struct dses_inspect_params {
    size_t size; /**< Set by dses_inspect_params_init(). */
    /** The least deviation that conforms. Deviations are negative inside the material. */
    double low;
    /** The greatest. If 0 is not between the two, the scan is fitted to their middle. */
    double high;
    /** A patch that reaches farther than this outside the model is a fixture; with infinity, none
     *  is. Default: NaN, which tells a fixture by its shape: see docs/inspection.md. */
    double reach;
    /** `datum_count` boxes in the model's coordinates, each as the least x, y and z and then the
     *  greatest. Only the surfaces inside them decide the alignment. Default: NULL, for all. */
    const double *datums;
    size_t datum_count; /**< At most ::DSES_MAX_DATUMS. */
    /** NULL, or the parameters of the search for the pose, which the fit then starts from. Their
     *  units, deadline and progress callback serve the whole inspection. Default: NULL. */
    const dses_params *search;
} dses_inspect_params;

/** A connected patch of a scan that is beyond the tolerance. */
typedef struct dses_defect {
    double center[3];   /**< Its middle point, in the model's coordinates. */
    double area;        /**< Estimated from the spacing of its points. */
    double peak;        /**< Its deviation that is farthest beyond the tolerance, with its sign. */
    size_t point_count; /**< Its distinct points. */
} dses_defect;

/** How a scan departs from its model. The figures are of the points that are not left out. */
typedef struct dses_inspection {
    size_t size; /**< Set by dses_inspection_init(). */
    /** In: NULL, or room for `capacity`. Out: the defects, the worst first. */
    dses_defect *defects;
    size_t defect_size;  /**< In: the caller's `sizeof(dses_defect)`. */
    size_t capacity;     /**< In: may be 0. */
    size_t count;        /**< How many were written. */
    size_t defect_count; /**< How many there are. */
    /** In: NULL, or room for a number for each point of the scan. Out: its distance from the model,
     *  which is positive outside the material; or NaN if it is not finite. */
    double *deviations;
    int32_t *labels;      /**< In: likewise. Out: a `DSES_LABEL_` value, or that of a defect. */
    double transform[16]; /**< From the scan to the model, by least squares. */
    double source_ratio;  /**< What the scan is multiplied by before that: see dses_unit_ratio(). */
    double low;       /**< The tolerance. For unsigned deviations, its wider side serves both. */
    double high;      /**< Likewise. */
    double min;       /**< The least deviation; NaN, as the next three, if all are left out. */
    double max;       /**< The greatest. */
    double mean;      /**< Their mean. */
    double rms;       /**< Their root mean square. */
    double within;    /**< The share of them that is within the tolerance. */
    double left_out;  /**< The share of the scan's distinct points that are fixtures or strays. */
    double unscanned; /**< The share of the model's surface that no point measures. */
    /** The part's size over the model's, if the fit may scale too; NaN if the scan cannot tell. */
    double best_scale;
    double noise;   /**< The standard deviation from one point to the next, across the surface. */
    double spacing; /**< The typical distance between the scan's points. */
    double elapsed_ms; /**< The time that the call took. */
    /** 1 if the scan fits the model, has no defect, and is not too noisy to show one. It says
     *  nothing of what was not scanned. A call that was stopped never passes. */
    int32_t passed;
    int32_t is_signed;  /**< 0 if the model is a cloud, or a mesh that cannot be oriented. */
    int32_t free_count; /**< The directions that the datums leave free, 0 to 6; 0 without datums. */
    int32_t stopped;    /**< A `DSES_STOP_` value. */
    char explanation[256]; /**< The verdict as a sentence for people. Do not parse it. */
} dses_inspection;

/** How dses_merge() works. */
typedef struct dses_merge_params {
    size_t size; /**< Set by dses_merge_params_init(). */
    /** NULL, or for each scan, NULL or x, y and z of its sensor in its own coordinates. They count
     *  only if every scan has one. Default: NULL. */
    const double *const *viewpoints;
    /** Return the groups so far after this many milliseconds. Loading the scans, and the step that
     * is under way, come on top. Default: NaN, for no deadline. */
    double timeout_ms;
    dses_progress_fn progress; /**< Default: NULL. */
    void *progress_user;       /**< Passed to `progress`. */
    /** How many partners a scan that is still apart tries. Default: ::DSES_EFFORT_NORMAL. */
    int32_t effort;
    int32_t reserved; /**< Must stay 0. */
} dses_merge_params;

/** Where one scan belongs. */
typedef struct dses_merged_scan {
    double scan_to_world[16]; /**< Its pose. A group's world is the frame of its first scan. */
    double confidence; /**< The chance, from 0 to 1, that it is joined rightly; 0 if it is alone. */
    int32_t group; /**< From 0, the largest. Of two alike, the one with the earlier scan leads. */
    int32_t reserved; /**< Written as 0. */
} dses_merged_scan;

/** The groups that scans were joined into. */
typedef struct dses_merge_result {
    size_t size;             /**< Set by dses_merge_result_init(). */
    dses_merged_scan *scans; /**< In: room for one for each scan. Out: those, in the same order. */
    size_t merged_scan_size; /**< In: the caller's `sizeof(dses_merged_scan)`. */
    size_t group_count;      /**< 1 if all were joined. */
    size_t pairs_tried;      /**< How many pairs of scans were searched. */
    double elapsed_ms;       /**< The time that the call took. */
    int32_t stopped;         /**< A `DSES_STOP_` value. */
    int32_t reserved;        /**< Written as 0. */
    char explanation[256];   /**< The outcome as a sentence for people. Do not parse it. */
} dses_merge_result;

/** Returns the version of the loaded library, such as "1.2.0". The string is static. */
const char *dses_version(void);

/** Returns a static description of any status, known or not. */
const char *dses_status_string(dses_status status);

/**
 * Returns what a length in the unit `from` is multiplied by to be in the unit `to`: 25.4 from
 * inches to millimetres. It is 1 if both are ::DSES_UNIT_NONE, and otherwise NaN unless both are
 * units.
 */
double dses_unit_ratio(int32_t from, int32_t to);

/**
 * Creates a context with the automatic engine and thread count. It starts no thread and no GPU
 * until work needs one. The environment variable `DSES_ISA` (`avx512`, `avx2`, `neon` or
 * `portable`) picks the vector kernels; one that this processor cannot run is ignored.
 */
dses_status dses_context_create(dses_context **context);

/** Frees a context and joins its threads. NULL is allowed. */
void dses_context_destroy(dses_context *context);

/**
 * Chooses the engine. `device` is the CUDA device for `cuda` and `auto`, from 0. Asking for `cuda`
 * starts the GPU now, and fails with ::DSES_ERROR_ENGINE if it cannot be used. The caller's current
 * CUDA device is the same after every call as before it.
 */
dses_status dses_context_set_engine(dses_context *context, int32_t engine, int32_t device);

/**
 * Sets how many threads work, the caller's included: 1 to 256, or 0 for one per core, up to 8.
 * Cores count only within the caller's affinity mask, and the CPU quota that its container had when
 * the context was created.
 */
dses_status dses_context_set_threads(dses_context *context, int32_t threads);

/**
 * Sets the progress callback of the `dses_target_` functions, which have no parameters to hold one;
 * or NULL, the default. Its `fraction` stays 0. While there is one, it and dses_cancel() can stop
 * those functions. They then return ::DSES_ERROR_CANCELLED, and leave their outputs as they were.
 */
dses_status dses_context_set_prepare_progress(dses_context *context, dses_progress_fn progress,
                                              void *user);

/**
 * Takes `bytes` of memory, pages it in, and starts the threads. From then on no search and no
 * dses_distances() on this context allocates, or waits for another thread: one that needs more
 * fails with ::DSES_ERROR_MEMORY. What a prepared target lacks is built for that call alone, so use
 * the target a few times first. The engine `auto` keeps to `cpu`, and `cuda` still allocates. With
 * 0, or after a failure, the context grows as it needs to again.
 */
dses_status dses_context_reserve(dses_context *context, size_t bytes);

/** Returns a `bytes` for dses_context_reserve() that would serve each call so far, were it
 * repeated. */
size_t dses_context_peak(const dses_context *context);

/** Returns why the context's last call failed, or "". Valid until its next call. */
const char *dses_context_error(const dses_context *context);

/**
 * Returns why `auto` could not use the GPU for work that would have repaid it, or "". It then keeps
 * to `cpu`, and the text stands, until another engine or device is chosen.
 */
const char *dses_context_fallback(const dses_context *context);

/**
 * Makes the registration that is running on `context` return its best pose so far. Does nothing if
 * none is running. This is the only function that another thread or a signal handler may call on a
 * busy context.
 */
void dses_cancel(dses_context *context);

/** Describes `count` packed points of type `scalar`. Pass `sizeof(dses_cloud)` as `size`. */
dses_status dses_cloud_init(dses_cloud *cloud, size_t size, const void *points, size_t count,
                            int32_t scalar);

/** Describes a packed image with pixels of `format`. Pass `sizeof(dses_image)` as `size`. */
dses_status dses_image_init(dses_image *image, size_t size, const uint8_t *pixels, size_t width,
                            size_t height, int32_t format);

/** Sets every parameter to its default. Pass `sizeof(dses_params)` as `size`. */
dses_status dses_params_init(dses_params *params, size_t size);

/** Readies a result, which may then serve many calls. Pass `sizeof(dses_result)` as `size`. */
dses_status dses_result_init(dses_result *result, size_t size);

/**
 * Finds the pose of `source` on `target`. Each needs three distinct finite points. `params` may be
 * NULL for the defaults. ::DSES_OK means that `result` holds a pose: read its verdict before use.
 */
dses_status dses_register(dses_context *context, const dses_cloud *source, const dses_cloud *target,
                          const dses_params *params, dses_result *result);

/**
 * Prepares a model. It is copied, and depends on neither `cloud` nor `context` afterwards. Its
 * search volumes are built on first use, and kept up to 256 MiB.
 */
dses_status dses_target_create(dses_context *context, const dses_cloud *cloud,
                               dses_target **target);

/**
 * Builds now what dses_find() would build in its first call with the target, with or without a
 * picture, so that the first frame is as quick as the rest.
 */
dses_status dses_target_prepare(dses_context *context, const dses_target *target);

/**
 * Prepares the target as dses_target_prepare() does, and writes it as a saved model, which every
 * later release loads. `unit` is a `DSES_UNIT_` value to store with it. `size` receives the length,
 * which is a few MiB. If `bytes` is NULL, that is all; otherwise it has room for `capacity`.
 */
dses_status dses_target_save(dses_context *context, const dses_target *target, int32_t unit,
                             void *bytes, size_t capacity, size_t *size);

/**
 * Loads a saved model, which gives the same bits as the model that it was made from. The target
 * does not depend on `bytes` afterwards. What another release prepared is built again on first use.
 * Damage is ::DSES_ERROR_FORMAT. `unit` is NULL, or receives the unit that was stored.
 */
dses_status dses_target_load(dses_context *context, const void *bytes, size_t size,
                             dses_target **target, int32_t *unit);

/**
 * Like dses_target_load(), but the target reads `bytes` in place, so they must not change or go
 * before it is destroyed. With a mapped file this is the quickest way, and processes share the
 * memory.
 */
dses_status dses_target_borrow(dses_context *context, const void *bytes, size_t size,
                               dses_target **target, int32_t *unit);

/** Readies a list of symmetries. Pass `sizeof(dses_symmetries)` as `size`. */
dses_status dses_symmetries_init(dses_symmetries *symmetries, size_t size);

/**
 * Finds the symmetries of the target's shape: the motions that leave no part of its surface farther
 * than `tolerance` from the surface. NaN is 0.75% of its diameter, which allows for a mesh's
 * facets; a cloud adds its spacing. Colours play no part.
 */
dses_status dses_target_symmetries(dses_context *context, const dses_target *target,
                                   double tolerance, dses_symmetries *symmetries);

/** Frees a prepared target that no call is using. NULL is allowed. */
void dses_target_destroy(dses_target *target);

/**
 * Gives the same answer as dses_register(), sooner. Once the context and the target have seen a
 * call of the same kind and size, it allocates nothing, even for a scan of another extent, until
 * the volumes for such scans pass 30 MiB.
 */
dses_status dses_register_prepared(dses_context *context, const dses_cloud *source,
                                   const dses_target *target, const dses_params *params,
                                   dses_result *result);

/**
 * Writes the distance from each point of `source`, under `transform`, to the target: to its surface
 * if it is a mesh, otherwise to its nearest point. A point that is not finite gets NaN. `distances`
 * has room for `source->count` numbers. A transform that is not rigid is refused.
 */
dses_status dses_distances(dses_context *context, const dses_cloud *source,
                           const dses_target *target, const double transform[16],
                           double *distances);

/**
 * Describes a packed depth image of type `scalar`. `camera` is fx, fy, cx and cy. Pass
 * `sizeof(dses_scene)` as `size`.
 */
dses_status dses_scene_init_depth(dses_scene *scene, size_t size, const void *depth, size_t width,
                                  size_t height, int32_t scalar, const double camera[4]);

/** Describes a cloud that was seen from the origin. Pass `sizeof(dses_scene)` as `size`. */
dses_status dses_scene_init_cloud(dses_scene *scene, size_t size, const dses_cloud *cloud);

/**
 * Writes x, y and z of each pixel, row by row, or of each point of a cloud; NaN for a hole, and
 * outside the mask. They are in the sensor's coordinates and unit: `camera_pose` is not applied.
 */
dses_status dses_scene_points(dses_context *context, const dses_scene *scene, double *points);

/**
 * Writes the place that dses_find() takes the scene to be seen from, in the same coordinates. For
 * parallel rays, as in a height map, it is far away.
 */
dses_status dses_scene_viewpoint(dses_context *context, const dses_scene *scene,
                                 double viewpoint[3]);

/** Sets every parameter to its default. Pass `sizeof(dses_find_params)` as `size`. */
dses_status dses_find_params_init(dses_find_params *params, size_t size);

/**
 * Readies a result, which may then serve many calls. Pass `sizeof(dses_find_result)` as `size`, and
 * `sizeof(dses_instance)` as `instance_size`.
 */
dses_status dses_find_result_init(dses_find_result *result, size_t size, dses_instance *instances,
                                  size_t instance_size, size_t capacity);

/**
 * Finds the instances of `model_count` models in a scene. No two instances explain one pixel.
 * `params` may be NULL for the defaults. Finding none is a success.
 *
 * The first call with a model draws its views, in about a tenth of a second, and the model keeps
 * them. If that call is stopped, the next goes on from there. An instance that is taken after a
 * stop has not met its rivals, so its confidence is at most a half. All but two of those are not
 * verified either: their figures are estimates, and their covariance is very large.
 */
dses_status dses_find(dses_context *context, const dses_scene *scene,
                      const dses_target *const *models, size_t model_count,
                      const dses_find_params *params, dses_find_result *result);

/**
 * Like dses_find(), in 1 to ::DSES_MAX_VIEWS views of one unmoved scene, each with its
 * dses_scene::camera_pose. Each instance is listed once, and is judged by all the views that show
 * it.
 *
 * If the camera poses disagree, they are corrected to fit the view that agrees best with the
 * others; of two, the first. A view that cannot be fitted to those before it is left out. The
 * explanation says so.
 */
dses_status dses_find_views(dses_context *context, const dses_scene *const *views,
                            size_t view_count, const dses_target *const *models, size_t model_count,
                            const dses_find_params *params, dses_find_result *result);

/**
 * Like dses_register_prepared(), with a scene as the source. The pose takes the scene's coordinates
 * to the target's. If the frame can show the whole target, the cascade uses its outline and its
 * picture too, as dses_find() does; but not with an offset or a named loss. The source's points are
 * the measured ones inside the mask, and dses_params::viewpoint is not read.
 */
dses_status dses_register_scene(dses_context *context, const dses_scene *source,
                                const dses_target *target, const dses_params *params,
                                dses_result *result);

/**
 * Sets the tolerance to plus and minus `tolerance`, and the rest to its defaults. Pass
 * `sizeof(dses_inspect_params)` as `size`.
 */
dses_status dses_inspect_params_init(dses_inspect_params *params, size_t size, double tolerance);

/**
 * Readies a result, which may then serve many calls. Pass `sizeof(dses_inspection)` as `size`, and
 * `sizeof(dses_defect)` as `defect_size`.
 */
dses_status dses_inspection_init(dses_inspection *result, size_t size, dses_defect *defects,
                                 size_t defect_size, size_t capacity);

/**
 * Aligns a scan with its model, with no guess, and measures every point. Of a scan that is a mesh,
 * the vertices are measured. Points that repeat count once. A part that fails is a success; a datum
 * that holds no scanned face is ::DSES_ERROR_ARGUMENT.
 *
 * After a stop, the points are still measured once, at the best pose so far.
 */
dses_status dses_inspect(dses_context *context, const dses_cloud *scan, const dses_target *model,
                         const dses_inspect_params *params, dses_inspection *result);

/** Sets every parameter to its default. Pass `sizeof(dses_merge_params)` as `size`. */
dses_status dses_merge_params_init(dses_merge_params *params, size_t size);

/**
 * Readies a result. Pass `sizeof(dses_merge_result)` as `size`, and `sizeof(dses_merged_scan)` as
 * `merged_scan_size`.
 */
dses_status dses_merge_result_init(dses_merge_result *result, size_t size, dses_merged_scan *scans,
                                   size_t merged_scan_size);

/**
 * Joins 1 to ::DSES_MAX_SCANS scans that overlap in part, in any order and with no guess. They
 * share one unit, and of a mesh the vertices count. Scans that cannot be joined with confidence
 * stay in groups of their own, which is a success. For a depth image, see dses_scene_points().
 * `params` may be NULL for the defaults.
 */
dses_status dses_merge(dses_context *context, const dses_cloud *const *scans, size_t count,
                       const dses_merge_params *params, dses_merge_result *result);

#ifdef __cplusplus
}
#endif

#endif
