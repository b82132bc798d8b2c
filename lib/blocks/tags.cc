// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/imrelay/blocks/tags.h>

namespace gr::imrelay {

const pmt::pmt_t& burst_length_key()
{
    static const pmt::pmt_t key = pmt::intern("burst_len");
    return key;
}

} // namespace gr::imrelay
