// A libFuzzer target for the readers. $DSES_FUZZ_NAME is the file name that the bytes go by, since
// the formats without a header are told by their extension; "pose", "picture", "depth", "mask",
// "views", "found" and "camera" pick those readers; the mask needs $DSES_FUZZ_DEPTH, a good depth
// image. "mtl" takes the bytes as an OBJ's materials, "model" as the XML of a 3MF file, and "saved"
// and "e57" as such files with any size and checksum. See CONTRIBUTING.md.
#include <fcntl.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include <dses/io.h>
#include <zlib.h>

#include "support/checksum.h"

static const char VIEWS_PATH[] = "build/fuzzed-views";

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

static dses_status read_path(const char *name, const char *path, char message[512]) {
    double pose[16];
    if (strcmp(name, "pose") == 0)
        return dses_pose_read(path, pose, message, 512);
    if (strcmp(name, "picture") == 0) {
        dses_image *image = NULL;
        dses_status status = dses_image_read(path, &image, message, 512);
        dses_image_destroy(image);
        return status;
    }
    if (strcmp(name, "views") == 0) {
        dses_views *views = NULL;
        dses_status status = dses_views_read(path, DSES_LENS_RAW, &views, message, 512);
        dses_views_destroy(views);
        return status;
    }
    if (strcmp(name, "found") == 0) {
        dses_instance instances[3];
        dses_find_result found;
        dses_find_result_init(&found, sizeof found, instances, sizeof *instances, 3);
        return dses_found_read(path, &found, message, 512);
    }
    if (strcmp(name, "camera") == 0) {
        dses_scene scene = {.size = sizeof scene, .width = 640, .height = 480};
        dses_status status = dses_camera_read(path, "7.png", DSES_LENS_RAW, &scene, message, 512);
        *message = status == DSES_OK ? 0 : *message; // a warning
        return status;
    }
    dses_frame *frame = NULL;
    dses_status status =
        dses_frame_read(strcmp(name, "depth") == 0 ? path : getenv("DSES_FUZZ_DEPTH"), NULL,
                        strcmp(name, "mask") == 0 ? path : NULL, &frame, message, 512);
    dses_frame_destroy(frame);
    return status;
}

// Poses and frames are only read from paths, so the bytes go into a file in memory.
static void read_through_path(const char *name, const uint8_t *bytes, size_t size) {
    char path[64], message[512];
    bool names_files = strcmp(name, "views") == 0; // which must not be this process's descriptors
    int file = names_files ? creat(VIEWS_PATH, 0600) : memfd_create("pose", 0);
    if (file < 0 || write(file, bytes, size) != (ssize_t)size)
        abort();
    snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    if ((read_path(name, names_files ? VIEWS_PATH : path, message) == DSES_OK) != !*message)
        abort();
    close(file);
}

static void put_number(FILE *zip, size_t value, size_t bytes) {
    fwrite(&value, bytes, 1, zip);
}

// Mutations of a whole archive would seldom get past its checksum. The caller frees the result.
static char *zipped_as_model(const uint8_t *bytes, size_t size, size_t *zip_size) {
    static const char NAME[] = "3D/3dmodel.model", ZEROS[32] = {0};
    const size_t name_size = sizeof NAME - 1, local_size = 30, entry_size = 46;
    char *made = NULL;
    FILE *zip = open_memstream(&made, zip_size);
    fputs("PK\3\4", zip);
    fwrite(ZEROS, 1, local_size - 4, zip);
    fwrite(bytes, 1, size, zip);
    fputs("PK\1\2", zip);
    fwrite(ZEROS, 1, 12, zip);
    put_number(zip, crc32(0, bytes, (uInt)size), 4);
    put_number(zip, size << 32 | size, 8);
    put_number(zip, name_size, 2);
    fwrite(ZEROS, 1, entry_size - 30, zip);
    fprintf(zip, "%sPK\5\6", NAME);
    fwrite(ZEROS, 1, 8, zip);
    put_number(zip, (local_size + size) << 32 | (entry_size + name_size), 8);
    put_number(zip, 0, 2);
    fclose(zip);
    return made;
}

// Likewise; and the library loads it too.
static char *sealed_as_saved(const uint8_t *bytes, size_t size) {
    enum { SIZE_OFFSET = 24, CHECKSUM_SIZE = 8 };
    static dses_context *context;
    if (size < SIZE_OFFSET + sizeof size + CHECKSUM_SIZE)
        return NULL;
    char *made = memcpy(malloc(size), bytes, size);
    memcpy(made + SIZE_OFFSET, &size, sizeof size);
    uint64_t sum = ds_checksum(made, size - CHECKSUM_SIZE);
    memcpy(made + size - CHECKSUM_SIZE, &sum, sizeof sum);
    dses_target *target = NULL;
    if (context || dses_context_create(&context) == DSES_OK)
        dses_target_borrow(context, made, size, &target, NULL);
    dses_target_destroy(target);
    return made;
}

static char *sealed_as_e57(const uint8_t *bytes, size_t size) {
    enum { PAGE = 1024, PAYLOAD = PAGE - 4 };
    struct crc_table table;
    ds_crc32c_table(&table);
    char *made = memcpy(malloc(size + 1), bytes, size);
    for (char *page = made; page + PAGE <= made + size; page += PAGE) {
        uint32_t crc = __builtin_bswap32(ds_crc32c(&table, page, PAYLOAD));
        memcpy(page + PAYLOAD, &crc, sizeof crc);
    }
    return made;
}

static void read_as_materials(const uint8_t *bytes, size_t size) {
    static const char MESH[] = "mtllib fuzzed.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\n"
                               "usemtl a\nf 1/1 2/1 3/1\nusemtl b\nf 1 3 2\n";
    const struct {
        const char *path;
        const void *bytes;
        size_t size;
    } files[] = {{"build/fuzzed.obj", MESH, sizeof MESH - 1}, {"build/fuzzed.mtl", bytes, size}};
    for (size_t i = 0; i < 2; i++) {
        int file = creat(files[i].path, 0600);
        if (file < 0 || write(file, files[i].bytes, files[i].size) != (ssize_t)files[i].size)
            abort();
        close(file);
    }
    dses_file *mesh = NULL;
    // Bad materials are only a warning.
    if (dses_file_read(files[0].path, &mesh, NULL, 0) != DSES_OK)
        abort();
    dses_file_destroy(mesh);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    const char *name = getenv("DSES_FUZZ_NAME");
    if (name && strcmp(name, "mtl") == 0) {
        read_as_materials(bytes, size);
        return 0;
    }
    if (name && strstr("pose picture depth mask camera views found", name)) {
        read_through_path(name, bytes, size);
        return 0;
    }
    char message[512];
    dses_file *file = NULL;
    char *wrapped = !name                        ? NULL
                    : strcmp(name, "model") == 0 ? zipped_as_model(bytes, size, &size)
                    : strcmp(name, "saved") == 0 ? sealed_as_saved(bytes, size)
                    : strcmp(name, "e57") == 0   ? sealed_as_e57(bytes, size)
                                                 : NULL;
    dses_status status = dses_file_parse(wrapped ? (void *)wrapped : bytes, size,
                                         name ? name : "input", &file, message, sizeof message);
    free(wrapped);
    if (status != DSES_OK) {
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
    for (size_t i = 0; i < cloud.triangle_count && cloud.texture_count; i++)
        if (cloud.texture_indices[i] >= cloud.texture_count &&
            cloud.texture_indices[i] != UINT32_MAX)
            abort();
    dses_file_destroy(file);
    return 0;
}
