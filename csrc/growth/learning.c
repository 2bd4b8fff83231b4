/* What steers the walks: the promise of each outlook, and the tilt of each cell. Both change only
 * between tours, and bias nothing. */
#include "state.h"

enum { LEAST_STEPS_A_LESSON = 1000, LESSONS_AS_THE_RUN_GROWS_BY_E = 8 };
/* The old promise counts as this many trials, and old trials fade by this factor at each lesson. */
static const double PRIOR_TRIALS = 4, FADING = 0.6;
/* A promise that is far too low would give rare walks huge weights. */
static const double LEAST_PROMISE = 0.02, MOST_PROMISE = 20;

LSW_INLINE double within(double least, double value, double most) {
    return value < least ? least : value > most ? most : value;
}

/* A promise becomes the mean appeal that walks found one step after it. That holds the promises of
 * the next step, so each lesson looks one step further ahead. */
static void learn_promises(lsw_lesson *lessons, size_t count) {
    double outcomes = 0, trials = 0;
    for (size_t k = 0; k < count; k++) {
        outcomes += lessons[k].outcomes;
        trials += lessons[k].trials;
    }
    for (size_t k = 0; k < count && outcomes > 0; k++) {
        lsw_lesson *each = lessons + k;
        if (each->trials < 0.01) continue;
        const double found = each->outcomes / outcomes * trials;
        const double mean = (found + PRIOR_TRIALS * each->promise) / (each->trials + PRIOR_TRIALS);
        each->promise = within(LEAST_PROMISE, mean, MOST_PROMISE);
        each->outcomes *= FADING;
        each->trials *= FADING;
    }
}

/* The appeals of all moves from a site must add up to less than 2^63. One that would round to 0
 * becomes 1, so that every move that has a weight has a chance. */
void lsw_growth_set_appeals(const lsw_growth *growth) {
    const lsw_growth_data *data = &growth->data;
    for (size_t k = 0; k < outlook_count(data); k++) {
        if (data->weights[k] == 0) continue;
        const double promise = within(LEAST_PROMISE, data->lessons[k].promise, MOST_PROMISE);
        growth->appeals[k] = 1 + (uint64_t)(0x1p51 * data->tilted[k] * promise);
        growth->weights_an_appeal[k] = data->weights[k] / (double)growth->appeals[k];
    }
}

/* To within 0.09, less a constant. */
LSW_INLINE double rough_log2(const lsw_cell *cell) {
    return (double)bits_of(cell->sum) * 0x1p-52 + (double)cell->exponent * LSW_EXPONENT_UNIT;
}

/* Each cell gets the coupling at which it would be the likeliest of its length. That is the slope
 * of the sums, over a stretch that is wide enough to smooth out their noise. */
static void learn_tilts(const lsw_growth_data *data, lsw_cell *cells, size_t count, size_t reach) {
    for (size_t sort = 0; sort < count; sort++) {
        size_t low = sort > reach ? sort - reach : 0;
        size_t high = sort + reach < count ? sort + reach : count - 1;
        while (low < high && cells[high].exponent == LSW_NO_EXPONENT) high--;
        while (low < high && cells[low].exponent == LSW_NO_EXPONENT) low++;
        if (low == high) continue;
        const double slope =
            (rough_log2(cells + low) - rough_log2(cells + high)) / (double)(high - low);
        const double place = (slope - data->lowest_tilt) / data->tilt_spacing + 0.5;
        cells[sort].tilt = (uint32_t)within(0, place, data->tilts - 1);
    }
}

void lsw_growth_learn(const lsw_growth *growth) {
    const lsw_growth_data *data = &growth->data;
    const size_t size = (size_t)data->zones * data->zone_size;
    for (size_t tilt = 0; tilt < data->tilts; tilt++) {
        learn_promises(data->lessons + tilt * size, size);
    }
    lsw_growth_set_appeals(growth);
    size_t reach = 1, cells = 0;
    for (size_t length = 1; data->tilts > 1 && length < data->length; length++) {
        const lsw_length *row = data->lengths + length;
        reach += reach * reach < length;
        if (!row->share) break;
        cells = row[1].first_cell;
        learn_tilts(data, data->cells + row->first_cell, cells - row->first_cell, reach);
    }
    lsw_progress *progress = data->progress;
    progress->next_lesson = progress->steps + progress->steps / LESSONS_AS_THE_RUN_GROWS_BY_E +
                            LEAST_STEPS_A_LESSON + data->tilts * size / 4 + cells;
}
