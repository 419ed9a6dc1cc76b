//! What is removed, and the ways to reject many components at once.

use eframe::egui::{Align, DragValue, Layout, Ui};

use crate::cleaning::{can_refine, removed_share};
use crate::gui::action::Action;
use crate::gui::command::Commands;
use crate::gui::session::{Edit, Work};
use crate::gui::views::artifacts::{counts, score};
use crate::gui::widgets::{hint, section, segmented};
use crate::{Decomposition, Method, Rejection, words};

pub fn show(ui: &mut Ui, work: &Work, commands: &mut Commands) {
    let analysis = work.analysis();
    if work.separated.is_none() && !analysis.removes_anything() {
        return;
    }
    section(ui, "Removed", |_| {});
    if analysis.finds_anything() && work.cleaning.value().is_some() {
        let all = ui.link(format!("In all {}", counts(work).join(", "))).on_hover_text(Action::Artifacts.tooltip());
        commands.extend(all.clicked().then_some(Action::Artifacts.into()));
    }
    if let Some(separated) = &work.separated {
        match (analysis.rejection.touched().len(), words::count(separated.decomposition().count(), "component")) {
            (0, all) => ui.label(format!("Click any of the {all} to reject it.")),
            (count, all) => ui.label(format!("You rejected {count} of {all}.")),
        };
        components(ui, work, separated.decomposition(), commands);
    }
    score(ui, work);
}

fn components(ui: &mut Ui, work: &Work, decomposition: &Decomposition, commands: &mut Commands) {
    let mut rejection = work.analysis().rejection.clone();
    if decomposition.solver.method == Method::Pca {
        principal_parts(ui, decomposition, &mut rejection);
    }
    if !rejection.is_empty() {
        ui.horizontal(|ui| {
            let share = removed_share(&rejection, decomposition);
            hint(
                ui,
                if share > 0.0 {
                    format!("Removes {:.1}% of the variance", 100.0 * share)
                } else {
                    "Removes parts of components".into()
                },
            );
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                if ui
                    .small_button("Restore")
                    .accessible_name("Restore all")
                    .on_hover_text("Put every component back")
                    .clicked()
                {
                    rejection = Rejection::default();
                }
            });
        });
    }
    if has_remainder(decomposition) || rejection.drop_remainder {
        ui.checkbox(&mut rejection.drop_remainder, "Drop the SVD remainder too")
            .on_hover_text("Also remove everything beyond the cut. That is sensor noise, but may be weak signal too");
    }
    if can_refine(decomposition) {
        ui.checkbox(&mut rejection.refine, "Refine against the heartbeat").on_hover_text(
            "Estimate the rejected components again with the averaged beat taken out. It leaves less noise",
        );
    }
    commands.extend((rejection != work.analysis().rejection).then(|| Edit::Reject(rejection).into()));
}

fn has_remainder(decomposition: &Decomposition) -> bool {
    decomposition.count() < decomposition.selection.fitted.len()
}

/// Which part is the noise depends on the case, so both are offered.
fn principal_parts(ui: &mut Ui, decomposition: &Decomposition, rejection: &mut Rejection) {
    let id = ui.scope_id().with("common");
    let count = decomposition.count();
    let mut common = ui.data(|data| data.get_temp(id)).unwrap_or(1usize).min(count);
    ui.horizontal(|ui| {
        let label = ui.label("Common part: first");
        let field = ui.add(DragValue::new(&mut common).range(1..=count).speed(0.1)).labelled_by(label.id);
        field.on_hover_text("How many principal components count as what the channels have in common");
        ui.weak(format!("{:.1}%", 100.0 * removed_share(&Rejection::common_part(common), decomposition)));
    });
    ui.data_mut(|data| data.insert_temp(id, common));
    ui.horizontal(|ui| {
        ui.label("Remove");
        let individual =
            Rejection { drop_remainder: has_remainder(decomposition), ..Rejection::individual_part(common, count) };
        let shared = "When what the channels share is the noise, as the eye signal is in EOG, Fp1 and Fp2";
        let own = "When the channels all see the signal, and each adds its own noise";
        segmented(ui, rejection, [(Rejection::common_part(common), "common", shared), (individual, "individual", own)]);
    });
}
