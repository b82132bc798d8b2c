id: imrelay_radio_clock
label: Radio Clock
category: '[IM Relay]'
flags: [show_id, python]

parameters:
-   id: sample_rate
    label: Sample Rate
    dtype: real
    default: samp_rate

value: ${ imrelay.RadioClock(sample_rate) }

asserts:
- ${ 1 <= sample_rate <= 1e11 }

templates:
    imports: from gnuradio import imrelay
    var_make: self.${id} = ${id} = imrelay.RadioClock(${sample_rate})

documentation: |-
    Ties one node's samples to its radio's time. Give its ID to the node's Radio Receive and Radio Transmit.

file_format: 1
