/* Sums over the walks that reach the full length, and the walk that is drawn from among them.
 *
 * Most walks die on the way, so a site's moments are found only once one that passes through it
 * arrives. They are those of the walk up to that site. */
#include "state.h"

enum { CONTACTS, VISITS, SQUARES, POSITION }; /* and after the position, the sum of positions */

size_t lsw_growth_moments_a_site(const lsw_growth_data *data) {
    return POSITION + 2 * (size_t)data->dimension;
}

/* Finds the moments of site number `length` from those of the site before. */
LSW_INLINE const double *add_site(lsw_growth *growth, uint32_t length, const site *at) {
    const lsw_growth_data *data = &growth->data;
    const size_t size = lsw_growth_moments_a_site(data), dimension = data->dimension;
    double *own = growth->moments + length * size, squared = 0;
    const double *before = own - size, *step = data->vectors + at->arrival->bond * dimension;
    for (size_t axis = POSITION; axis < POSITION + dimension; axis++) {
        const double position = own[axis] = before[axis] + *step++;
        own[axis + dimension] = before[axis + dimension] + position;
        squared += position * position;
    }
    own[SQUARES] = before[SQUARES] + squared;
    own[CONTACTS] = before[CONTACTS] + at->contacts;
    own[VISITS] = before[VISITS] + (data->has_walls & (at->level == 0));
    return own;
}

static void measure(lsw_growth *growth, const site *last, double *values) {
    const lsw_growth_data *data = &growth->data;
    for (uint32_t length = growth->measured + 1; length < data->length; length++) {
        add_site(growth, length, growth->sites + length);
    }
    growth->measured = data->length - 1;
    const double *whole = add_site(growth, data->length, last);

    const double *end = whole + POSITION, *sum = end + data->dimension, sites = data->length + 1.0;
    double end_squared = 0, sum_squared = 0;
    for (uint32_t axis = 0; axis < data->dimension; axis++) {
        end_squared += end[axis] * end[axis];
        sum_squared += sum[axis] * sum[axis];
    }
    values[LSW_END_WEIGHT] = 1;
    values[LSW_END_TO_END_SQUARED] = end_squared;
    values[LSW_END_GYRATION_SQUARED] = (whole[SQUARES] - sum_squared / sites) / sites;
    values[LSW_END_HEIGHT] = end[data->dimension - 1];
    values[LSW_END_CONTACTS] = whole[CONTACTS];
    values[LSW_END_CONTACTS_SQUARED] = whole[CONTACTS] * whole[CONTACTS];
    values[LSW_END_VISITS] = whole[VISITS];
    values[LSW_END_VISITS_SQUARED] = whole[VISITS] * whole[VISITS];
}

static void raise_exponent(lsw_end *end, int32_t exponent) {
    for (int k = 0; k < LSW_END_SUMS; k++) {
        end->in_tour[k] = converted(end->in_tour[k], end->exponent, exponent);
        end->finished[k] = converted(end->finished[k], end->exponent, exponent);
    }
    end->exponent = exponent;
}

/* The walk is the present one, and a last site. */
void lsw_growth_add_end(lsw_growth *growth, lsw_random *random, const site *last, double weight,
                        int32_t exponent) {
    const lsw_growth_data *data = &growth->data;
    lsw_end *end = data->ends + last->sort;
    const int32_t own = exponent_for(weight, exponent);
    if (own > end->exponent) {
        data->progress->held_weight = converted(data->progress->held_weight, end->exponent, own);
        raise_exponent(end, own);
    }
    weight = converted(weight, exponent, end->exponent);

    double values[LSW_END_SUMS];
    measure(growth, last, values);
    for (int k = 0; k < LSW_END_SUMS; k++) end->in_tour[k] += weight * values[k];
    if (growth->first_sort > last->sort) growth->first_sort = last->sort;
    if (growth->last_sort < last->sort) growth->last_sort = last->sort;

    if (data->picked && random_fraction(random) * end->in_tour[LSW_END_WEIGHT] < weight) {
        lsw_growth_write_path(growth, data->length - 1, data->picked);
        data->picked[data->length - 1] = last->arrival->branch;
    }
}

/* A Metropolis test between the weights of two tours. The held walk then follows the weights of
 * all walks, and not only those of the walks that one tour happened to have. */
static void offer_picked_walk(const lsw_growth_data *data, lsw_random *random) {
    const double weight = data->ends[0].in_tour[LSW_END_WEIGHT];
    if (random_fraction(random) * data->progress->held_weight >= weight) return;
    memcpy(data->held, data->picked, data->length);
    data->progress->held_weight = weight;
    data->progress->replacements++;
}

void lsw_growth_end_tour(lsw_growth *growth, lsw_random *random) {
    const lsw_growth_data *data = &growth->data;
    if (data->picked) offer_picked_walk(data, random);
    for (uint32_t length = 0; data->sorting == LSW_UNSORTED && length <= growth->longest;
         length++) {
        lsw_length *row = data->lengths + length;
        row->finished += row->in_tour;
        row->in_tour = 0;
    }
    data->lengths[growth->longest].deaths++;
    for (uint32_t sort = growth->first_sort; sort <= growth->last_sort; sort++) {
        lsw_end *end = data->ends + sort;
        end->arrivals += end->in_tour[LSW_END_WEIGHT] > 0;
        for (int k = 0; k < LSW_END_SUMS; k++) {
            end->finished[k] += end->in_tour[k];
            end->in_tour[k] = 0;
        }
    }
    growth->first_sort = UINT32_MAX;
    growth->last_sort = 0;
    data->progress->tours++;
}
