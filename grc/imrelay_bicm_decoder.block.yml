id: imrelay_bicm_decoder
label: BICM Decoder
category: '[IM Relay]'
flags: [python]

parameters:
-   id: profile
    label: Profile
    dtype: raw
    default: profile
    hide: part
-   id: soft
    label: Output
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: [Bits, Bit metrics]

inputs:
-   label: y
    dtype: complex
-   label: h
    dtype: complex
-   label: noise
    dtype: float

outputs:
-   label: bits
    dtype: ${ 'float' if soft == 'True' else 'byte' }

asserts:
- ${ isinstance(profile, imrelay.Profile) }
- "${ profile.scheme.name == 'coop-bicm'  # the profile's scheme must be coop-bicm }"

templates:
    imports: from gnuradio import imrelay
    make: imrelay.bicm_decoder(${profile}, soft=${soft})

documentation: |-
    Decodes each OFDM symbol of coop-bicm from y, h and the noise variance, by soft Viterbi.

    Output: the information bits, one a byte, or each coded bit's max-log metric ln P(0)/P(1), de-interleaved.

file_format: 1
