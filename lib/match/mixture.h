// What the term for sparse clouds, ds_mixture, assumes of a point that two clouds share.
#ifndef DSES_MATCH_MIXTURE_H
#define DSES_MATCH_MIXTURE_H

// Fitted to ModelNet: a copy's noise, along one axis, is this share of the kernel scale.
#define COPY_WIDTH 0.45

#endif
