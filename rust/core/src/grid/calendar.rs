//! Who holds which plug, bay or pack when, at every station.

use std::sync::Arc;

use super::lane::{Gap, Pack, RouteId, Tap, Ticket, Wish};
use super::pool::{Fit, Pool};
use super::site::Site;
use super::supply::Supply;
use crate::model::{Instance, Place, Station, Window};

/// Where there are more plugs, a block leaves some open.
const MOST_BLOCKED: usize = 3;

/// One station's bookings. A pool is absent where it can never run out.
#[derive(Debug, Default)]
pub struct Board {
    plugs: Option<Pool>,
    /// By stock.
    packs: Vec<Pool>,
    /// In place of the plugs, where the grid connection is limited. Its chargers share one board.
    pub site: Option<Site>,
}

impl Clone for Board {
    fn clone(&self) -> Self {
        let mut copy = Self::default();
        copy.clone_from(self);
        copy
    }

    fn clone_from(&mut self, source: &Self) {
        self.plugs.clone_from(&source.plugs);
        self.packs.clone_from(&source.packs);
        self.site.clone_from(&source.site);
    }
}

impl Board {
    pub fn new(station: &Station, most_vehicles: usize) -> Self {
        let mut plugs =
            station.capacity.filter(|&plugs| plugs < most_vehicles + station.busy.len());
        let mut board = Self::default();
        if let Some(swap) = station.swap() {
            let packs = swap.stocks.iter().map(|stock| stock.packs).reduce(usize::saturating_add);
            // A pack is out for as long as its bay is held, so few packs cannot fill the bays.
            let can_fill = |bays| packs.is_none_or(|packs| packs + station.busy.len() > bays);
            plugs = plugs.filter(|&bays| swap.swap_min > 0.0 && can_fill(bays));
            board.packs = swap.stocks.iter().map(|own| pool_less(own.packs, &own.busy)).collect();
        }
        board.plugs = plugs.map(|plugs| pool_less(plugs, &station.busy));
        board
    }

    pub fn is_limited(&self) -> bool {
        self.plugs.is_some() || !self.packs.is_empty() || self.site.is_some()
    }

    /// Whether some stop, however short, could start within a window.
    pub fn is_ever_free(&self, station: Place, window: Window) -> bool {
        let mut gaps = Vec::new();
        self.is_limited().then(|| self.all_gaps(Tap::any(station), &mut gaps)).is_none()
            || gaps.iter().any(|gap| gap.opens <= window.latest && window.earliest < gap.closes)
    }

    /// Books the earliest start within `window` and returns it. A `sliding` turn may be moved
    /// within the window later on.
    pub fn book(
        &mut self,
        ticket: Ticket,
        window: Window,
        minutes: f64,
        pack: Option<Pack>,
        sliding: bool,
    ) -> Option<f64> {
        let (start, [plug, in_stock]) = self.first_fit(window, minutes, pack)?;
        // A bay and a pack are taken at the same moment, so neither can slide alone.
        // A pack that never comes back would push a sliding turn to the end of time.
        let slides =
            sliding && pack.is_none_or(|pack| plug.is_none() && pack.recharge_min.is_finite());
        let window = if slides { window } else { Window { earliest: start, latest: start } };
        if let (Some(pool), Some(fit)) = (&mut self.plugs, plug) {
            pool.take(fit, ticket, window, minutes);
        }
        if let (Some(pack), Some(fit)) = (pack, in_stock) {
            self.packs[pack.stock].take(fit, ticket, window, minutes + pack.recharge_min);
        }
        Some(start)
    }

    /// Books a sliding turn at a charger by giving the others new turns.
    pub fn book_anew(&mut self, ticket: Ticket, window: Window, minutes: f64) -> bool {
        self.plugs.as_mut().is_some_and(|plugs| plugs.repack(ticket, window, minutes))
    }

    /// Cancels every turn of a route.
    pub fn release(&mut self, route: RouteId) {
        self.plugs.iter_mut().chain(&mut self.packs).for_each(|pool| pool.release(route));
        self.site.iter_mut().for_each(|site| site.release(|own| own == route));
    }

    /// Adds the gaps in which a plug, and at its start a pack, can be had.
    pub fn gaps(&self, wish: Wish, found: &mut Vec<Gap>) {
        let Some(Pack { stock, recharge_min }) = wish.pack else {
            return match (&self.plugs, &self.site) {
                (Some(plugs), _) => plugs.gaps(wish, found),
                (_, Some(site)) => site.gaps(wish, found),
                _ => found.push(Gap::ALL_DAY),
            };
        };
        let (away, mut with_pack) = (wish.longest + recharge_min, Vec::new());
        self.packs[stock].gaps(Wish { shortest: away, longest: away, ..wish }, &mut with_pack);
        for gap in with_pack {
            let (opens, closes, known) = (gap.opens, gap.last_start(recharge_min), found.len());
            let (earliest, ideal) = (wish.earliest.max(opens), wish.ideal.max(opens));
            match &self.plugs {
                Some(bays) => bays.gaps(Wish { earliest, ideal, ..wish }, found),
                None => found.push(Gap::ALL_DAY),
            }
            for both in &mut found[known..] {
                *both =
                    Gap { opens: both.opens.max(opens), closes: both.closes.min(closes), ..*both };
            }
        }
    }

    /// Every gap at a charger.
    pub fn all_gaps(&self, tap: Tap, found: &mut Vec<Gap>) {
        match (&self.plugs, &self.site) {
            (Some(plugs), _) => plugs.all_gaps(found),
            (_, Some(site)) => site.all_gaps(tap, found),
            _ => found.push(Gap::ALL_DAY),
        }
    }

    /// Takes a span of time out of use, as far as it is free, until `route` is released.
    pub fn block(&mut self, route: RouteId, from: f64, to: f64) {
        let (ticket, window) = (Ticket { route, stop: 0 }, Window { earliest: from, latest: from });
        self.site.iter_mut().for_each(|site| site.block(route, from, to));
        for pool in self.plugs.iter_mut().chain(&mut self.packs) {
            for _ in 0..MOST_BLOCKED {
                let fit = pool.first_fit(window, to - from);
                fit.into_iter().for_each(|fit| pool.take(fit, ticket, window, to - from));
            }
        }
    }

    /// The board as a route finds it that already has these turns here, each an earliest start,
    /// a length and a pack. `None` if it has none.
    pub fn after(&self, turns: &[(f64, f64, Option<Pack>)]) -> Option<Self> {
        let mut board = (!turns.is_empty() && self.site.is_none()).then(|| self.clone())?;
        for &(earliest, minutes, pack) in turns {
            let window = Window { earliest, latest: f64::INFINITY };
            board.book(Ticket::default(), window, minutes, pack, false);
        }
        Some(board)
    }

    /// Every booked stop with its start, and at a site its throttle if that is constant.
    pub fn starts(&self) -> impl Iterator<Item = (Ticket, f64, Option<f64>)> + '_ {
        let pools = self.plugs.as_ref().map_or(&self.packs[..], std::slice::from_ref);
        let turns = pools
            .iter()
            .flat_map(Pool::turns)
            .filter_map(|turn| Some((turn.ticket?, turn.start, None)));
        let charges = self.site.iter().flat_map(Site::bookings);
        turns.chain(charges.map(|(booking, start)| (booking.ticket, start, booking.max_kw)))
    }

    /// The first moment at which both a plug and a pack are free.
    fn first_fit(
        &self,
        mut window: Window,
        minutes: f64,
        pack: Option<Pack>,
    ) -> Option<(f64, [Option<Fit>; 2])> {
        loop {
            let mut fits = [None, None];
            if let Some(plugs) = &self.plugs {
                window.earliest = fits[0].insert(plugs.first_fit(window, minutes)?).start;
            }
            let mut start = window.earliest;
            if let Some(Pack { stock, recharge_min }) = pack {
                let fit = self.packs[stock].first_fit(window, minutes + recharge_min)?;
                start = fits[1].insert(fit).start;
            }
            if start == window.earliest || self.plugs.is_none() {
                return Some((start, fits));
            }
            window.earliest = start;
        }
    }
}

/// So many plugs or packs, of which each span holds one.
fn pool_less(count: usize, busy: &[Window]) -> Pool {
    let (mut pool, mut busy) = (Pool::new(count), busy.to_vec());
    busy.sort_by(|a, b| a.earliest.total_cmp(&b.earliest));
    for span in busy {
        // Spans that the checker lets touch may overlap by rounding, so each may slip.
        let from = Window { latest: f64::INFINITY, ..span };
        let Some(fit) = pool.first_fit(from, span.latest - span.earliest) else { continue };
        let start = Window { earliest: fit.start, latest: fit.start };
        pool.take(fit, Ticket::default(), start, (span.latest - fit.start).max(0.0));
    }
    pool
}

/// The boards of all stations, indexed by [`Place`].
#[derive(Clone, Debug, Default)]
pub struct Calendar {
    first_station: Place,
    boards: Vec<Board>,
    /// By station: the one whose board it uses. Empty if each has its own.
    homes: Arc<[Place]>,
}

impl Calendar {
    pub fn new(instance: &Instance) -> Self {
        let most_vehicles = most_vehicles(instance);
        let site_of = |place| instance.station(place).site.as_ref().filter(|s| s.room_kw.is_some());
        let home = |place| site_of(place).map_or(place, |site| site.chargers[0]);
        let board = |place| match site_of(place).zip(instance.station(place).room_kw()) {
            Some(_) if home(place) != place => Board::default(),
            Some((site, room_kw)) => {
                let chargers = site.chargers.iter().map(|&own| (own, instance.station(own)));
                let site = Site::new(Supply::new(room_kw, chargers, most_vehicles));
                Board { site: Some(site), ..Board::default() }
            }
            None => Board::new(instance.station(place), most_vehicles),
        };
        let is_any_shared = instance.station_places().any(|place| home(place) != place);
        Self {
            first_station: instance.station_places().start,
            boards: instance.station_places().map(board).collect(),
            homes: instance.station_places().filter(|_| is_any_shared).map(home).collect(),
        }
    }

    /// The station whose board this one uses.
    #[inline(always)]
    pub fn home(&self, station: Place) -> Place {
        self.homes.get(station - self.first_station).copied().unwrap_or(station)
    }

    pub fn boards(&self) -> &[Board] {
        &self.boards
    }

    /// What one part of the plan may use while the other parts change at the same time.
    /// A station's `heir` gets it if nobody stops there yet, and the time after a busy span.
    pub fn share(
        &self,
        part: usize,
        part_of: impl Fn(RouteId) -> Option<usize>,
        heir: impl Fn(Place) -> usize,
    ) -> Self {
        let boards = self.boards.iter().zip(self.first_station..).map(|(board, station)| {
            let part_of = |route| part_of(route).unwrap_or(heir(station));
            let cut = |pool: &Pool| pool.share(part, &part_of, heir(station));
            Board {
                plugs: board.plugs.as_ref().map(cut),
                packs: board.packs.iter().map(cut).collect(),
                site: board.site.as_ref().map(|site| site.share(part, &part_of, heir(station))),
            }
        });
        Self {
            first_station: self.first_station,
            boards: boards.collect(),
            homes: self.homes.clone(),
        }
    }

    /// Takes over the bookings of all the shares that were cut from this calendar.
    pub fn absorb(&mut self, shares: &[&Self]) {
        for (at, board) in self.boards.iter_mut().enumerate() {
            if let Some(pool) = &mut board.plugs {
                pool.absorb(shares.iter().filter_map(|share| share.boards[at].plugs.as_ref()));
            }
            for (stock, pool) in board.packs.iter_mut().enumerate() {
                pool.absorb(shares.iter().map(|share| &share.boards[at].packs[stock]));
            }
            if let Some(site) = &mut board.site {
                site.absorb(shares.iter().filter_map(|share| share.boards[at].site.as_ref()));
            }
        }
    }
}

/// The most vehicles that a plan can have.
fn most_vehicles(instance: &Instance) -> usize {
    let counts = instance.vehicle_types.iter().map(|vehicle| vehicle.count.unwrap_or(usize::MAX));
    let under_way = instance.vehicle_types.iter().filter(|vehicle| vehicle.start_at.is_some());
    counts.fold(0, usize::saturating_add).min(instance.customers.len() + under_way.count())
}

impl std::ops::Index<Place> for Calendar {
    type Output = Board;

    fn index(&self, station: Place) -> &Board {
        &self.boards[self.home(station) - self.first_station]
    }
}

impl std::ops::IndexMut<Place> for Calendar {
    fn index_mut(&mut self, station: Place) -> &mut Board {
        let home = self.home(station);
        &mut self.boards[home - self.first_station]
    }
}
