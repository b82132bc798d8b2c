id: imrelay_relay_gain
label: Relay Gain
category: '[IM Relay]'
flags: [python]

parameters:
-   id: rule
    label: Rule
    dtype: enum
    default: variable
    options: [variable, fixed]
    option_labels: [Variable, Fixed]
-   id: mean_gain
    label: Mean |h|²
    dtype: real
    default: '1'
    hide: ${ 'none' if rule == 'fixed' else 'all' }

inputs:
-   label: y
    dtype: complex
-   label: h
    dtype: complex
-   label: noise
    dtype: float

outputs:
-   label: Gy
    dtype: complex
-   label: Gh
    dtype: complex
    optional: true
-   label: noise
    dtype: float
    optional: true

asserts:
- ${ mean_gain > 0 }

templates:
    imports: from gnuradio import imrelay
    make: imrelay.relay_gain(rule='${rule}', mean_gain=${mean_gain})

documentation: |-
    An amplify-and-forward relay's gain on each subcarrier. It gives G·y, for an OFDM Framer to send on.

    Variable: G² = 1 / (|h|² + noise).
    Fixed: G² = 1 / (mean |h|² + noise).

    G also undoes the phase of h. The new frame's training describes only the second hop, so the next receiver knows nothing of the first: with Fixed, that hop's fading reaches it as an error of amplitude. The other two outputs give the channel and the noise variance after the gain, for a detector or a model of the second hop.

file_format: 1
