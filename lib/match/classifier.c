#include "match/classifier.h"

#include "geometry/quad.h"

float ds_logit(const struct classifier *classifier, const float *features) {
    enum { QUADS = HIDDEN_UNITS / 4 };
    float sum = 0;
    for (size_t i = 0; i < classifier->feature_count; i++)
        sum += classifier->linear[i] * features[i];
    if (!classifier->hidden)
        return sum;
    quad units[QUADS] = {0}, output = {0};
    for (size_t i = 0; i < classifier->feature_count; i++)
        for (size_t k = 0; k < QUADS; k++)
            units[k] += quad_at(&classifier->hidden[i][4 * k]) * features[i];
    for (size_t k = 0; k < QUADS; k++)
        output += quad_at(&classifier->hidden[classifier->feature_count][4 * k]) *
                  quad_max(units[k], quad_all(0));
    return sum + ((output[0] + output[1]) + (output[2] + output[3]));
}
