//! Every number by which the chooser and its candidates decide. A *cost* is in bits a byte.

/// A shorter piece gains less from a block of its own than that costs it and its neighbours.
pub const MIN_PIECE: usize = 8 << 10;
/// A new block forgets the general data before it, so a piece must be at least this fraction of that.
pub const MAX_FORGOTTEN: usize = 64;
/// Fewer bytes than these between a piece and the next block are coded with the piece.
pub const MAX_MARGIN: usize = 160;
/// A shorter block is quickly coded in more than one way.
pub const SMALL_BLOCK: usize = 16 << 10;
/// Up to the default level, a chunk no longer than this is shown to few candidates.
pub const MAX_TINY: usize = 4 << 10;

/// Bytes that cost more, singly and with matches, look compressed already.
pub const NOISE_COST: f32 = 7.9;
/// Setting noise apart saves only time, so it takes this much of it, and this fraction of what is forgotten.
pub const MIN_NOISE: usize = 256 << 10;
pub const MAX_FORGOTTEN_FOR_NOISE: usize = 4;

/// Differences between samples earn a trial if they cost at most this many times what a general model does.
pub const SAMPLES_WORTH_A_TRIAL: f32 = 1.1;
/// Against that, a general model is never taken to cost more than this: noise has differences too.
pub const MAX_GENERAL_COST_FOR_TRIAL: f32 = 6.8;
pub const TRIAL_BYTES: usize = 32 << 10;
pub const MIN_TRIAL_ROWS: usize = 8;
/// If so many rows are more than that, and than one part in so many of the piece, one excerpt is tried and not three.
pub const MAX_TRIED_SHARE: usize = 12;
/// Samples get a block if their trial costs less than this share of a general model.
pub const SAMPLES_WIN: f32 = 0.95;
/// Excerpts flatter neither drawings nor the strong models. So a general model is tried in full, unless the
/// samples took less than this share of what was expected of it.
pub const SAMPLES_BEYOND_DOUBT: f32 = 0.85;
pub const SAMPLES_BEYOND_STRONG_DOUBT: f32 = 0.62;

/// A shorter block is given to each slow model in full. A longer one is judged by so many excerpts, each this
/// share of it within these bounds.
pub const MIN_AUDITION: usize = 96 << 10;
pub const AUDITION_EXCERPTS: usize = 4;
pub const AUDITION_SHARE: usize = 48;
pub const MIN_AUDITION_EXCERPT: usize = 8 << 10;
pub const MAX_AUDITION_EXCERPT: usize = 32 << 10;
/// The share by which sorting and mixing may do better on the whole than excerpts foretell. It is the greater the
/// less the bytes cost.
pub const LEARNT_AT_ONE_BIT: f32 = 0.28;
pub const LEARNT_PER_DOUBLING: f32 = 0.08;
pub const MIN_LEARNT: f32 = 0.04;
pub const MAX_LEARNT: f32 = 0.5;
/// Matching learns this part of that.
pub const LEARNT_BY_MATCHING: f32 = 0.35;
/// Sorting and matching take at least this share of what a quick lz77 does.
pub const MIN_SHARE_OF_SCOUT: f32 = 0.37;
/// Unless it is given text, mixing takes at least this share of what the better of those does.
pub const MIN_MIXED_SHARE_OF_BINARY: f32 = 0.85;
/// Sorting gains more from a long block than matching does. So it is spared only if matches take less than
/// this share of it on the excerpts.
pub const MATCHES_WIN: f32 = 0.91;
/// Matches are spared if they take this much there, and the sorted block costs at least this share of its
/// excerpts. If it costs less, it has far repeats.
pub const SORTING_WINS: f32 = 1.02;
pub const LIKE_EXCERPTS: f32 = 0.55;
/// What costs more has only a few matches, far apart, which neither excerpts nor a quick pass find.
pub const ALL_BUT_NOISE: f32 = 7.5;
/// Mixing pays a little for every byte of a repeat. That counts where a block costs less than this.
pub const ALL_BUT_REPEATS: f32 = 0.08;

/// The second level keeps to the parser of the first unless its own takes less than this share of that on excerpts.
pub const SHORTER_MATCHES_WIN: f32 = 0.99;

/// Coding bytes one by one is tried if it promises to save one part in this many.
pub const PLAIN_MUST_SAVE: usize = 50;

/// Shorter text has too few records to pay for its columns.
pub const MIN_RECORDS: usize = 2 << 10;
/// A shorter file of text stays with its neighbours in an archive, which may be much like it.
pub const MIN_TEXT_PIECE: usize = 128 << 10;
/// Text that only looks like records is first tried on one part in so many.
pub const RECORDS_TRIAL_SHARE: usize = 64;
pub const MIN_RECORDS_EXCERPT: usize = 24 << 10;
/// Templates cost an excerpt more than they do the whole, so columns may take this much of what lz77 does there.
pub const RECORDS_WORTH_A_TRIAL: f32 = 1.15;
/// The general model is tried in full unless the columns took less than this share of what the fastest lz77 would,
/// judged by one part in so many.
pub const RECORDS_BEYOND_DOUBT: f32 = 0.66;
pub const RECORDS_CHECK_SHARE: usize = 16;
/// So many bytes do not come back unless whole records do.
pub const REPEATED_RECORDS: usize = 600;

/// A shorter file is not searched for floats or binary records.
pub const MIN_ARRAY: usize = 4 << 10;
/// Text with no line break in so many bytes may be records of a fixed size.
pub const LONGEST_LINE: usize = 4 << 10;
/// With floats at the first share of the places that are looked at, nothing else is considered; at the second, only
/// records are; at the third, floats get a trial.
pub const ALL_FLOATS: f32 = 0.85;
pub const MOSTLY_FLOATS: f32 = 0.6;
pub const PARTLY_FLOATS: f32 = 0.15;
/// Longer records are not taken for the frames of samples.
pub const MAX_FRAME: usize = 64;
/// Records that won without a trial meet samples whose differences cost less than this many times what they took.
pub const SAMPLES_RIVAL_RECORDS: f32 = 1.5;
/// The strong models do much better than their trial, so that may cost this many times as much.
pub const SAMPLES_WORTH_A_STRONG_TRIAL: f32 = 1.3;
/// Fields do better than their differences promise, by about this share.
pub const RECORDS_FAVOUR: f32 = 0.95;
/// A general model is tried in full unless floats, or binary records, took less than this share of what was
/// expected of lz77.
pub const FLOATS_BEYOND_DOUBT: f32 = 0.97;
pub const FIELDS_BEYOND_DOUBT: f32 = 0.7;
/// Excerpts miss the numbers that come back from far away. Where this share of the bytes is seen to, the bar is lower.
pub const MIN_REPEATED_SHARE: f32 = 0.05;
pub const ARRAYS_BEYOND_REPEATS: f32 = 0.55;
