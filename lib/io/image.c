#include "io/image.h"

void *ds_reserve_image(struct reader *r, struct image *image, uint64_t width, uint64_t height) {
    int most = image->kind == COLOR_IMAGE ? DSES_MAX_TEXTURE_SIDE : DSES_MAX_IMAGE_SIDE;
    if (MAX(width, height) > (uint64_t)most)
        ds_refuse(r, DSES_ERROR_LIMIT, "the image is %llu x %llu pixels; no side may be over %d",
                  (unsigned long long)width, (unsigned long long)height, most);
    if (!width || !height)
        ds_refuse(r, DSES_ERROR_FORMAT, "the image is empty");
    image->width = (size_t)width;
    image->height = (size_t)height;
    size_t size = image->kind == MASK_IMAGE      ? 1
                  : image->kind == COLOR_IMAGE   ? 3
                  : image->scalar == DSES_UINT16 ? sizeof(uint16_t)
                                                 : sizeof(float);
    ds_reserve(r, &r->points, image->width * image->height * size, 1);
    return r->points.items;
}
