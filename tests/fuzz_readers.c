// A libFuzzer target for the readers. $DSES_FUZZ_NAME is the file name that the bytes go by, since
// the formats without a header are told by their extension; "pose", "depth", "mask" and "camera"
// pick those readers; the last two need $DSES_FUZZ_DEPTH, a good depth image. See CONTRIBUTING.md.
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include <dses/io.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

static dses_status read_path(const char *name, const char *path, char message[512]) {
    double pose[16];
    if (strcmp(name, "pose") == 0)
        return dses_pose_read(path, pose, message, 512);
    dses_frame *frame = NULL;
    dses_status status =
        dses_frame_read(strcmp(name, "depth") == 0 ? path : getenv("DSES_FUZZ_DEPTH"),
                        strcmp(name, "camera") == 0 ? path : NULL,
                        strcmp(name, "mask") == 0 ? path : NULL, &frame, message, 512);
    dses_frame_destroy(frame);
    return status;
}

// Poses and frames are only read from paths, so the bytes go into a file in memory.
static void read_through_path(const char *name, const uint8_t *bytes, size_t size) {
    char path[64], message[512];
    int file = memfd_create("pose", 0);
    if (file < 0 || write(file, bytes, size) != (ssize_t)size)
        abort();
    snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    if ((read_path(name, path, message) == DSES_OK) != !*message)
        abort();
    close(file);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    const char *name = getenv("DSES_FUZZ_NAME");
    if (name && strstr("pose depth mask camera", name)) {
        read_through_path(name, bytes, size);
        return 0;
    }
    char message[512];
    dses_file *file = NULL;
    if (dses_file_parse(bytes, size, name ? name : "input", &file, message, sizeof message) !=
        DSES_OK) {
        if (!*message || file)
            abort();
        return 0;
    }
    dses_cloud cloud;
    dses_file_cloud(file, &cloud, sizeof cloud);
    for (size_t i = 0; i < 3 * cloud.count; i++)
        if (!isfinite(((const double *)cloud.points)[i]))
            abort();
    for (size_t i = 0; i < 3 * cloud.triangle_count; i++)
        if (cloud.triangles[i] >= cloud.count)
            abort();
    dses_file_destroy(file);
    return 0;
}
