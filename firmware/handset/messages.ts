/** What handsets tell each other. Each gives the state of the key, so hearing one twice does no harm. */
export enum Message {
  Released = 0,
  Held = 1,
}
