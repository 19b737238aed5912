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
#define DSES_VERSION_MINOR 1 /**< Rises when the API grows. */
#define DSES_VERSION_PATCH 0 /**< Rises with fixes. */

#define DSES_MAX_POSES 64 /**< The most poses that one call returns. */

/** 112 KiB: the stack that a thread needs for any call, with `cuda` and its callback aside. */
#define DSES_STACK_BYTES 114688

#define DSES_MAX_IMAGE_SIDE 8192 /**< The most rows, and the most columns, of a depth image. */
#define DSES_MAX_MODELS 256      /**< The most models that one call of dses_find() looks for. */
#define DSES_MAX_INSTANCES 1024  /**< The most copies that it lists. */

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
    DSES_ERROR_FORMAT = 6    /**< A file is damaged, ambiguous or of another format (io.h). */
};

/** Types of coordinates and of pixels. */
enum {
    DSES_FLOAT32 = 1, /**< `float` */
    DSES_FLOAT64 = 2, /**< `double` */
    DSES_UINT16 = 3   /**< `uint16_t`, for pixels only. */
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

/** An engine, its threads and its scratch memory. */
typedef struct dses_context dses_context;

/** A model prepared for many registrations. */
typedef struct dses_target dses_target;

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
     * each of the target's; usually within 10 ms. Indexing a target that is not prepared comes on
     * top, and so does sampling a mesh for the first scan of each size. */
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
     *  even stock all round a mesh is found from the data. */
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
 * What a sensor saw from one place: a depth image, or a cloud with its viewpoint. It is in the
 * caller's memory, which is only read, and only during the call that receives it. No alignment is
 * needed.
 *
 * A depth image's coordinates are the camera's: x to the right, y down and z ahead. It must be free
 * of lens distortion. 0, NaN, infinity, negative values and the 16-bit 65535 are holes.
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
    double viewpoint[3]; /**< For a cloud, in its own coordinates and unit. Default: the origin. */
    /** NULL, or a byte for each pixel or point, which is 0 where no copy is sought. What lies
     *  outside the mask still shows what is hidden, and what is empty. */
    const uint8_t *mask;
    size_t mask_row_stride; /**< Bytes from one of its rows to the next; 0 if they are packed. */
    int32_t scalar;         /**< Of the pixels: ::DSES_UINT16, ::DSES_FLOAT32 or ::DSES_FLOAT64. */
    int32_t reserved;       /**< Must stay 0. */
} dses_scene;

/** What dses_find() looks for, and where. Distances are in the models' unit. */
typedef struct dses_find_params {
    size_t size; /**< Set by dses_find_params_init(). */
    /** The least x, y and z, then the greatest, in the scene's coordinates. Only what is seen
     * inside can be of a copy. Default: unbounded. */
    double box[6];
    double tolerance; /**< As dses_params::tolerance. */
    /** Return the copies found so far after this many milliseconds. Default: NaN, for no deadline.
     *  The slack is as for dses_params::timeout_ms, but a model's first call can add a few tens of
     *  milliseconds. */
    double timeout_ms;
    dses_progress_fn progress; /**< Default: NULL. */
    void *progress_user;       /**< Passed to `progress`. */
    /** Default: 0, which lists the copies that are likely there, even if their pose is in doubt;
     * but none of a model unless one is very likely. Otherwise the best `count` of each model,
     * however weak, as far as the scene has places for them. */
    int32_t count;
    int32_t effort; /**< Default: ::DSES_EFFORT_NORMAL. */
    /** A `DSES_UNIT_` value. Name both units, or neither. The scene is first multiplied by
     *  dses_unit_ratio(): `box` and every pose apply to it after that. */
    int32_t source_unit;
    int32_t target_unit; /**< Of all the models. Default of both: ::DSES_UNIT_NONE. */
} dses_find_params;

/** One copy of a model in a scene. */
typedef struct dses_instance {
    double model_to_scene[16]; /**< Its pose. Note the direction: dses_register() has the other. */
    /** The chance, from 0 to 1, that the pose is right up to the model's own symmetry: that no
     * point of the model is off by a tenth of its diameter. */
    double confidence;
    double visible; /**< The share of its silhouette that the scene shows. */
    int32_t model;  /**< The index of its model. */
    /** 1 if the model is symmetric, to within the sensor's noise: other poses are as right. */
    int32_t symmetric;
} dses_instance;

/** The copies that were found. */
typedef struct dses_find_result {
    size_t size; /**< Set by dses_find_result_init(). */
    /** In: room for `capacity`. Out: the copies, most confident first. */
    dses_instance *instances;
    size_t instance_size; /**< In: the caller's `sizeof(dses_instance)`. */
    size_t capacity;      /**< In: the search ends once it has found so many. */
    size_t count;         /**< How many were written. */
    double elapsed_ms;    /**< The time that the call took. */
    double prepare_ms;    /**< The part of it that built what the models keep for the next call. */
    int32_t stopped;      /**< A `DSES_STOP_` value. */
    int32_t engine;       /**< The engine that voted. */
} dses_find_result;

/** Returns the version of the loaded library, such as "1.1.0". The string is static. */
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
 * has room for `source->count` numbers.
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

/** Sets every parameter to its default. Pass `sizeof(dses_find_params)` as `size`. */
dses_status dses_find_params_init(dses_find_params *params, size_t size);

/**
 * Readies a result, which may then serve many calls. Pass `sizeof(dses_find_result)` as `size`, and
 * `sizeof(dses_instance)` as `instance_size`.
 */
dses_status dses_find_result_init(dses_find_result *result, size_t size, dses_instance *instances,
                                  size_t instance_size, size_t capacity);

/**
 * Finds the copies of `model_count` models in a scene. No two copies explain one pixel. `params`
 * may be NULL for the defaults. Finding none is a success.
 *
 * The first call with a model draws its views, in a few tenths of a second, and the model keeps
 * them. If that call is stopped, the next goes on from there. A copy that is taken after a stop has
 * not met its rivals, so its confidence is at most a half.
 */
dses_status dses_find(dses_context *context, const dses_scene *scene,
                      const dses_target *const *models, size_t model_count,
                      const dses_find_params *params, dses_find_result *result);

/**
 * Like dses_register_prepared(), with a scene as the source. The pose takes the scene's coordinates
 * to the target's. If the frame can show the whole target, the cascade uses its outline too, as
 * dses_find() does; but not with colour, an offset or a named loss. The source's points are the
 * measured ones inside the mask, and dses_params::viewpoint is not read.
 */
dses_status dses_register_scene(dses_context *context, const dses_scene *source,
                                const dses_target *target, const dses_params *params,
                                dses_result *result);

#ifdef __cplusplus
}
#endif

#endif
