// A libFuzzer target for the readers. $DSES_FUZZ_NAME is the file name that the bytes go by, since
// the formats without a header are told by their extension. See CONTRIBUTING.md.
#include <math.h>
#include <stdlib.h>

#include <dses/io.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    const char *name = getenv("DSES_FUZZ_NAME");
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
