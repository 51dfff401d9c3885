//! What each level gives each model.

use crate::bounded::Bounded;
use crate::coding::{Method, Model};
use crate::model::general::lz77::{self, Search};
use crate::model::general::mix::Breadth;
use crate::model::general::ppm::Order;
use crate::model::numeric::linear::MaxOrder;
use crate::split::streams::{Effort, Family, Strength};

/// Effort, from fastest to smallest.
pub type Level = Bounded<1, 9>;

/// From this level on, samples without a header are looked for.
pub const DEFAULT: Level = Level::of::<3>();
/// From this level on, a split tries its ways in full.
pub const CAREFUL: Level = Level::of::<5>();
/// The level before that.
pub const LAST_QUICK: Level = Level::of::<4>();
/// From this level on, all of a block is looked at before a general model is passed over.
pub const THOROUGH: Level = Level::of::<6>();
/// From this level on, models drive the arithmetic coder.
pub const STRONG: Level = Level::of::<7>();
pub const MIXING: Level = Level::of::<8>();

const MIB: usize = 1 << 20;

fn at<T: Copy>(level: Level, each: [T; 9]) -> T {
    each[level.count() - 1]
}

/// Whether the level makes a difference to a model.
pub fn matter_to(model: Model) -> bool {
    !matches!(
        model,
        Model::Plain | Model::Delta | Model::Rank | Model::Adaptive | Model::Order1 | Model::Order2
    )
}

/// For data of which nothing is known.
pub fn general_model(level: Level) -> Model {
    match level.get() {
        ..=6 => Model::Lz77,
        7 => Model::Bwt,
        _ => Model::Mix,
    }
}

pub fn method(model: Model, level: Level) -> Method {
    if level >= STRONG
        && model.works_with(Method::Arithmetic)
        && matches!(model, Model::Linear | Model::Image | Model::Columns | Model::Records | Model::Floats)
    {
        Method::Arithmetic
    } else {
        model.default_method()
    }
}

pub fn search(level: Level) -> Search {
    match level.get() {
        1 => Search::Hasty,
        2 => Search::Greedy,
        3 => Search::TwoTables,
        4 => Search::QuickLazy,
        5 => Search::Lazy,
        level => Search::Optimal(lz77::Effort::new(level - 6).expect("four levels remain")),
    }
}

/// For the streams of a split, whose method says whether the strong coders may be used.
pub fn effort(level: Level, method: Method) -> Effort {
    let strength = match (Family::of(method), level.get()) {
        (Family::Fast, _) if level < CAREFUL => Strength::Quick,
        (Family::Fast, _) => Strength::Careful,
        (Family::Strong, ..=7) => Strength::Sorting,
        (Family::Strong, _) => Strength::Mixing(breadth(level)),
    };
    Effort { search: search(level), strength }
}

/// For lz77 with the arithmetic coder.
pub fn parsing(level: Level) -> lz77::Effort {
    lz77::Effort::new(level.get().saturating_sub(6)).expect("four levels remain")
}

pub fn ppm_order(level: Level) -> Order {
    Order::new(at(level, [3, 4, 6, 6, 7, 8, 10, 12, 16])).expect("orders in range")
}

pub fn breadth(level: Level) -> Breadth {
    if level == Level::MAX { Breadth::All } else { Breadth::Few }
}

pub fn filter_order(level: Level) -> MaxOrder {
    MaxOrder::new(at(level, [6, 8, 16, 24, 32, 32, 32, 32, 32])).expect("orders in range")
}

pub fn block_size(method: Method, model: Model, level: Level) -> usize {
    MIB * match model {
        Model::Plain | Model::Delta | Model::Rank => return method.row().block_size,
        Model::Adaptive => 1,
        Model::Order1 => 2,
        Model::Order2 => 8,
        Model::Lz77 if method == Method::Arithmetic => 8,
        Model::Lz77 => at(level, [2, 2, 4, 8, 8, 8, 8, 8, 8]),
        Model::Bwt => at(level, [1, 1, 2, 2, 4, 4, 8, 16, 16]),
        Model::Ppm => at(level, [4, 4, 4, 16, 16, 16, 16, 16, 16]),
        Model::Mix => at(level, [16, 16, 16, 16, 16, 16, 16, 16, 32]),
        Model::Linear | Model::Image | Model::Records | Model::Floats => 4,
        Model::Columns if method == Method::Arithmetic => 16,
        Model::Columns => 4,
    }
}
