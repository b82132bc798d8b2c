// SPDX-License-Identifier: GPL-3.0-or-later
#include "systems/jm_snm/kernels/gain_table.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "systems/jm_snm/kernels/tabled_soft_bits.cc"
#include <hwy/foreach_target.h>

#include "dsp/soft_number-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::imrelay::core::HWY_NAMESPACE {

/// The best of a stretch's tails, and of the heads that go with it.
struct stretch_gains {
    floats tail;
    floats head;
};

void find_best(span<floats> rows,
               span<floats> columns,
               span<stretch_gains> stretches,
               span<const floats> terms,
               const jm::gain_table::layout& grid)
{
    forget(rows);
    forget(columns);
    for (size_t i = 0; i < stretches.size(); i++) {
        auto best = splat(impossible);
        for (const auto tail : grid.stretches[i].tails) {
            best = hn::Max(best, terms[tail]);
        }
        stretches[i] = { best, splat(impossible) };
    }
    for (const auto run : grid.runs) {
        const auto head = terms[run.head];
        stretch_gains& best = stretches[run.stretch];
        rows[run.row] = hn::Max(rows[run.row], head + best.tail);
        best.head = hn::Max(best.head, head);
    }
    for (size_t i = 0; i < stretches.size(); i++) {
        const auto head = stretches[i].head;
        floats* best = &columns[grid.stretches[i].first_column];
        for (const auto tail : grid.stretches[i].tails) {
            *best = hn::Max(*best, head + terms[tail]);
            best++;
        }
    }
}

void tabled_soft_bits(soft_planes& soft,
                      const observations& received,
                      const jm::gain_table& table)
{
    const size_t row_bits = soft.rows() - table.grid.column_bits;
    aligned_vector<floats> terms(1 + table.points.size() + table.sums.size());
    terms[0] = splat(0); // the empty sum; on NEON a new vector is undefined
    aligned_vector<floats> rows(size_t{ 1 } << row_bits);
    aligned_vector<floats> columns(size_t{ 1 } << table.grid.column_bits);
    aligned_vector<stretch_gains> stretches(table.grid.stretches.size());
    for (size_t column = 0; column < received.columns(); column += lanes) {
        floats* const term = terms.data();
        size_t next = 1;
        for (const auto& point : table.points) {
            const observed y = load_observed(received, point.subcarrier, column);
            term[next++] = gain(y, point.value);
        }
        for (const auto& [first, second] : table.sums) {
            term[next++] = term[first] + term[second];
        }
        find_best(rows, columns, stretches, terms, table.grid);
        soft_number u(soft.rows());
        u.add(columns, 0, 0, table.grid.column_bits);
        u.add(rows, 0, table.grid.column_bits, soft.rows());
        u.store(soft, column);
    }
}

} // namespace gr::imrelay::core::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::imrelay::core {

HWY_EXPORT(tabled_soft_bits);

void jm::gain_table::soft_bits(soft_planes& soft, const observations& received) const
{
    HWY_DYNAMIC_DISPATCH(tabled_soft_bits)(soft, received, *this);
}

} // namespace gr::imrelay::core
#endif
