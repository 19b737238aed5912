// What `find` found, in a user's words; and if that is nothing, why.
#ifndef DSES_SEARCH_DIAGNOSE_H
#define DSES_SEARCH_DIAGNOSE_H

#include "search/find.h"
#include "support/sentence.h"

// It may search again, in other units. Returns false if the engine failed.
bool ds_diagnose(const struct find_request *request, const struct found *found,
                 char text[EXPLANATION_SIZE]);

#endif
