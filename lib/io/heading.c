#include "io/heading.h"

#include "io/text.h"

// Words that may stand beside an axis, and leave it a position.
static const char NEUTRAL[] =
    "pos position positions point points pt p coord coords coordinate coordinates vertex world "
    "global loc location xyz axis field cloud m mm cm um km in ft meter meters metre metres color "
    "colour";

static bool is_upper(char c) {
    return c >= 'A' && c <= 'Z';
}

// Takes a run of letters, up to a change of case such as those in PositionX and XPosition.
static struct span take_letters(struct span *text) {
    while (text->at < text->end && !is_letter(*text->at))
        text->at++;
    struct span word = {text->at, text->at + (text->at < text->end)};
    while (word.end < text->end && is_letter(*word.end) &&
           !(is_upper(*word.end) &&
             (!is_upper(word.end[-1]) ||
              (word.end + 1 < text->end && is_letter(word.end[1]) && !is_upper(word.end[1])))))
        word.end++;
    text->at = word.end;
    return word;
}

static enum role role_of_word(struct span word) {
    static const char *const ALIASES[3] = {"easting east posx xpos xcoord",
                                           "northing north posy ypos ycoord",
                                           "elevation elev height altitude posz zpos zcoord"};
    for (int axis = 0; axis < 3; axis++)
        if (ds_word_in(word, ALIASES[axis]))
            return (enum role)axis;
    return ds_role_named(word) == PACKED ? NO_ROLE : ds_role_named(word);
}

// Understands "X", "x [m]", "pos_x", "X Location (mm)", "PositionX", "Points:0" and "Easting".
static enum role role_of(struct span name) {
    for (const char *c = name.at; c < name.end; c++)
        name.end = *c == '[' || *c == '(' ? c : name.end;
    name = trimmed(name);
    enum role found = role_of_word(name);
    bool is_vector = false;
    if (found != NO_ROLE)
        return found;
    for (struct span left = name, word; span_size(word = take_letters(&left));) {
        enum role role = role_of_word(word);
        if (role == NO_ROLE && !ds_word_in(word, NEUTRAL))
            return NO_ROLE; // such as the x of a normal
        found = role == NO_ROLE ? found : role;
        is_vector |= ds_word_in(word, "points position positions xyz");
    }
    bool numbered = span_size(name) > 2 && strchr(":_", name.end[-2]) && name.end[-1] >= '0' &&
                    name.end[-1] <= '2';
    return found == NO_ROLE && is_vector && numbered ? (enum role)(name.end[-1] - '0') : found;
}

// As "CenterX", "CenterY" and "CenterZ"; but not what is plainly another kind of vector.
static bool are_components(const struct span names[3]) {
    static const char OTHERS[] =
        "n nx normal normals norm v vx vel velocity r rx rot rotation q qx "
        "a ax acc dx dev deviation err error sigma std sx scale";
    size_t length = span_size(names[0]), differences = 0;
    if (span_size(names[1]) != length || span_size(names[2]) != length)
        return false;
    for (size_t i = 0; i < length; i++) {
        char x = names[0].at[i], y = names[1].at[i], z = names[2].at[i];
        bool axes = (x == 'x' || x == 'X') && y == x + 1 && z == x + 2;
        differences += axes ? 1 : 2 * (x != y || x != z);
    }
    for (struct span left = names[0], word; span_size(word = take_letters(&left));)
        differences += 2 * (size_t)ds_word_in(word, OTHERS);
    return differences == 1;
}

static void guess_axes(struct heading *heading, const struct span *names, size_t count) {
    size_t triples = 0, first = 0;
    for (size_t i = 0; i + 3 <= count; i++)
        if (are_components(names + i) && !triples++)
            first = i;
    heading->guessed = triples == 1;
    for (size_t axis = 0; heading->guessed && axis < 3; axis++)
        heading->columns[axis] = first + axis;
    heading->axes = heading->guessed ? 3 : 0;
}

// A bare name wins over a longer one. Returns whether a coordinate has two.
static bool assign_roles(struct heading *heading, const struct span *names, size_t count) {
    bool repeated = false;
    memset(heading->columns, 0xff, sizeof heading->columns);
    for (size_t i = 0; i < count; i++) {
        enum role role = role_of(names[i]);
        if (role == NO_ROLE)
            continue;
        size_t *column = &heading->columns[role];
        bool exact = ds_role_named(names[i]) == role;
        heading->axes += role <= Z && *column == NO_COLUMN;
        repeated |= role <= Z && exact && *column != NO_COLUMN && span_size(names[*column]) == 1;
        *column = *column == NO_COLUMN || exact ? i : *column;
    }
    return repeated;
}

// Between blanks one name may take several words, as in "Point ID" and "X coordinate".
static size_t drop_neutral_words(struct span *names, size_t count) {
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        if (!ds_word_in(names[i], NEUTRAL))
            names[kept++] = names[i];
    return kept;
}

static struct heading read_heading(struct reader *r, struct span line, struct row *row,
                                   bool short_of_words) {
    struct span text = line;
    while (text.at < text.end && strchr("#/%", *text.at))
        text.at++;
    char delimiter = ds_row_delimiter(text);
    ds_row_split(text, delimiter, row);
    size_t first = delimiter == ' ' && span_size(row->fields[0]) &&
                   row->fields[0].end[-1] == ':'; // "columns:"
    struct span *names = row->fields + first;
    size_t count = MIN(row->filled, MAX_FIELDS) - first;
    struct heading heading = {.fields = row->filled - first};
    if (short_of_words && delimiter == ' ')
        heading.fields = count = drop_neutral_words(names, count);
    if (assign_roles(&heading, names, count) && heading.axes == 3 && !is_comment(line))
        ds_damaged(r, "the heading names a coordinate twice");
    if (!heading.axes)
        guess_axes(&heading, names, count);
    for (size_t i = 0; i < count && !heading.open_ended; i++)
        if ((heading.open_ended = find_text(names[i], "[]") && role_of(names[i]) == NO_ROLE))
            heading.fields = i;
    if (heading.axes == 3 ||
        (heading.axes == 2 && heading.columns[Z] == NO_COLUMN && heading.fields == 2))
        heading.line = line;
    return heading;
}

struct heading ds_read_heading(struct reader *r, struct span line, struct row *row) {
    return read_heading(r, line, row, false);
}

// Returns false if that would leave a named column before the first.
static bool align_right(struct heading *heading, size_t fields) {
    for (int role = 0; role < ROLES; role++) {
        if (heading->columns[role] == NO_COLUMN)
            continue;
        if (heading->columns[role] + fields < heading->fields)
            return false;
        heading->columns[role] += fields - heading->fields;
    }
    heading->fields = fields;
    return true;
}

bool ds_fit_heading(struct reader *r, struct heading *heading, struct span first_row,
                    struct row *row) {
    size_t fields = row->filled;
    double number;
    bool row_names = *trimmed(first_row).at == '"' || !ds_parse_number(row->fields[0], &number);
    if (is_comment(heading->line) || heading->axes < 3)
        return false;
    if (fields == heading->fields + 1 && row_names &&
        !span_find(row->fields[0], ',')) // as R writes them
        return align_right(heading, fields);
    if (fields > heading->fields || ds_row_delimiter(heading->line) != ' ')
        return false;
    struct heading shorter = read_heading(r, heading->line, row, true);
    bool axes_last =
        shorter.columns[X] + 3 == shorter.fields && shorter.columns[Z] + 1 == shorter.fields;
    bool fits = shorter.line.at &&
                (shorter.fields == fields ||
                 (shorter.fields > fields && axes_last && align_right(&shorter, fields)));
    *heading = fits ? shorter : *heading;
    return fits;
}
