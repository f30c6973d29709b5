//! Says which rule forbids an edit, and by how much.

use super::excerpt::{Driver, Excerpt, Scope};
use super::placing::{Placing, Slot};
use super::{Day, Target};
use crate::eval::some_of;
use crate::model::{Cause, Place, Reason};
use crate::search::{Editor, Trial};

/// Of the spare vehicles, so many are explained.
const MOST_SPARES: usize = 3;

impl Placing<'_> {
    /// One shift of a vehicle as if no other drove: with the order if there is a `ceiling`.
    pub fn try_alone(
        &self,
        day: &Day,
        driver: &Driver,
        shift: usize,
        ceiling: Option<f64>,
    ) -> Trial {
        let drivers = std::slice::from_ref(driver);
        let excerpt = Excerpt::new(self.catalogue, day, drivers, &self.order, Scope::Alone);
        let (duties, duty, addition) = self.duties(&excerpt, shift, ceiling);
        let wanted = Editor::new(&excerpt.instance, false).try_alone(&duties[duty], addition)?;
        Ok(wanted
            .into_iter()
            .map(|(station, minute)| (excerpt.original(station), minute))
            .collect())
    }

    pub fn why_not_without(&self, route: usize, driver: Driver) -> Reason {
        let why = self.why_not(self.day, &driver, self.day.tours[route].shift, None);
        let name = self.catalogue.route_name(route);
        why.cause.because(format!("{name} cannot do without it: {}", why.text))
    }

    /// Its cause is that of the route that was named, or else of whatever comes nearest to serving it.
    pub fn refusal(&self, target: Target, routes: &[Slot], spares: &[Slot]) -> Reason {
        let why_not = |slot: &Slot| {
            let (day, driver) = self.setting(slot)?;
            Some(self.why_not(day, &driver, slot.shift, Some(f64::INFINITY)))
        };
        let types = &self.catalogue.instance.vehicle_types;
        let asked = match target {
            Target::Route(at, _) => Some(self.day.tours[at].route.vehicle_type),
            Target::Spare(vehicle_type) => vehicle_type,
            Target::Anywhere => None,
        };
        let able = Vec::from_iter(
            (0..types.len())
                .filter(|&own| asked.is_none_or(|asked| asked == own) && self.may_serve(own)),
        );
        if able.is_empty() {
            return self.why_not_able(asked);
        }
        let nearest = routes.first().and_then(|slot| Some((slot.route?, why_not(slot)?)));
        if let Target::Route(..) = target {
            return nearest.map_or_else(|| Cause::NoRoom.because("it is locked"), |own| own.1);
        }
        let mut whys = Vec::<Reason>::new();
        let mut told = Vec::new();
        for slot in spares {
            let vehicle_type = slot.driver.vehicle_type;
            if told.len() < MOST_SPARES && !told.contains(&vehicle_type) {
                told.push(vehicle_type);
                let own = |why: Reason| {
                    why.cause
                        .because(format!("on a spare {}, {}", types[vehicle_type].id, why.text))
                };
                whys.extend(why_not(slot).map(own));
            }
        }
        let spare_cause = whys.iter().map(|why| why.cause).max();
        if spares.is_empty() {
            let count: usize = able.iter().filter_map(|&own| types[own].count).sum();
            let ids = some_of(&Vec::from_iter(able.iter().map(|&own| &*types[own].id)));
            whys.push(
                Cause::Fleet
                    .because(format!("no vehicle is spare ({ids}: {count} of {count} are in use)")),
            );
        }
        let is_open = |at: usize| {
            !able.contains(&self.day.tours[at].route.vehicle_type) || !self.day.is_locked(at)
        };
        let locked = (0..self.day.tours.len())
            .filter(|&at| target == Target::Anywhere && !is_open(at))
            .count();
        let cause = spare_cause.or(nearest.as_ref().map(|own| own.1.cause)).unwrap_or(Cause::Fleet);
        let nearest = nearest.map(|(at, why)| {
            format!(
                "{} comes nearest to taking it, but {}",
                self.catalogue.route_name(at),
                why.text
            )
        });
        let locked = (locked > 0).then(|| {
            format!("{locked} {} locked", if locked == 1 { "route is" } else { "routes are" })
        });
        let parts = whys.into_iter().map(|why| why.text).chain(nearest).chain(locked);
        cause.because(Vec::from_iter(parts).join("; "))
    }

    fn why_not(&self, day: &Day, driver: &Driver, shift: usize, ceiling: Option<f64>) -> Reason {
        let instance = &self.catalogue.instance;
        let wanted = match self.try_alone(day, driver, shift, ceiling) {
            Ok(wanted) => wanted,
            Err(why) => return why,
        };
        let is_shared = |&place: &Place| {
            let station = instance.station(place);
            station.capacity.is_some()
                || station.room_kw().is_some()
                || station.swap().is_some_and(|swap| !swap.stocks.is_empty())
        };
        let mut stations = Vec::from_iter(wanted.into_iter().map(|own| own.0).filter(is_shared));
        stations.sort_unstable();
        stations.dedup();
        let has_other_shifts = driver.routes.iter().any(|&at| day.tours[at].shift != shift);
        let Some(first) = stations.first().map(|&place| instance.station(place)) else {
            return Cause::NoRoom.because(match has_other_shifts {
                true => "no way was found to charge the vehicle for it and its other shifts",
                false => "no way was found to time its stops",
            });
        };
        let what = match (first.swap(), first.room_kw()) {
            (Some(_), _) => "bays or packs",
            (_, Some(_)) => "plugs or site_kw",
            _ => "plugs",
        };
        let ids = some_of(&Vec::from_iter(stations.iter().map(|&place| &*instance.ids[place])));
        let shifts = if has_other_shifts { " for this and its other shifts" } else { "" };
        Cause::Station
            .because(format!("other vehicles leave it too little of the {what} of {ids}{shifts}"))
    }

    /// Why a vehicle type may not serve it, or why none may.
    fn why_not_able(&self, asked: Option<usize>) -> Reason {
        let instance = &self.catalogue.instance;
        let customers =
            || self.order.iter().map(|&own| (&instance.ids[own], instance.customer(own)));
        let carried = customers().find_map(|(id, own)| {
            Some((id, own.on_board.filter(|&own| asked.is_some_and(|asked| asked != own))?))
        });
        if let Some((id, carrier)) = carried {
            return Cause::UnderWay.because(format!(
                "the goods for {id} are on board {}",
                instance.vehicle_types[carrier].id
            ));
        }
        let lacks =
            |&skill: &usize| asked.is_none_or(|own| !instance.vehicle_types[own].has(&[skill]));
        let mut skills =
            Vec::from_iter(customers().flat_map(|own| &own.1.skills).copied().filter(lacks));
        skills.sort_unstable();
        skills.dedup();
        let names =
            Vec::from_iter(skills.iter().map(|&skill| format!("{:?}", instance.skills[skill])))
                .join(" and ");
        Cause::Skill.because(match asked {
            Some(own) => format!("{} lacks the skill {names}", instance.vehicle_types[own].id),
            None => format!("no vehicle that could carry it has the skill {names}"),
        })
    }
}
